import { zeros, type Const, type Field3 } from "mm5-adjoint/kernel";
import { CP_DRY, R_DRY, VAPOUR_BUOYANCY, VAPOUR_HEAT_CAPACITY } from "../constants.js";
import type { Grid } from "../grid.js";
import { atInterface } from "../operators.js";
import type { Fields, Options } from "../state.js";

/** The thermodynamic properties of one time level, at crosses. */
export interface Air {
  /** B = [Tv - T0 - p' / (cp ρ0)] / T. The rest of the buoyancy of p' acts in the acoustic steps. */
  buoyancy: Field3;
  temperatureInverse: Field3;
  /** ρ = p / (R Tv), kg m-3, where Tv = T (1 + 0.608 q). */
  density: Field3;
  /** 1 / (ρ cpm), with cpm = cp (1 + 0.8 q): the warming by adiabatic compression, K/Pa. */
  warmingPerPascal: Field3;
  /** ρ0 / ρ on the interfaces between layers. */
  densityRatio: Field3;
}

export function zeroAir(grid: Const<Grid>): Air {
  const { nz, cross } = grid;
  return {
    buoyancy: zeros(nz, cross.ny, cross.nx),
    temperatureInverse: zeros(nz, cross.ny, cross.nx),
    density: zeros(nz, cross.ny, cross.nx),
    warmingPerPascal: zeros(nz, cross.ny, cross.nx),
    densityRatio: zeros(nz, cross.ny, cross.nx),
  };
}

export function diagnoseAir(grid: Const<Grid>, options: Const<Options>, fields: Fields, air: Air): void {
  const { nz, levels, reference } = grid;
  const { all, inner } = grid.cross;
  for (let k = 0; k < nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const q = options.moist ? fields.q.get(k, y, x) : 0;
        const t = fields.t.get(k, y, x);
        const tv = t * (1 + VAPOUR_BUOYANCY * q);
        const pp = fields.pp.get(k, y, x);
        const density = (reference.pressure.get(k, y, x) + pp) / (R_DRY * tv);
        const perKelvin = 1 / t;
        const compression = (1 / CP_DRY) * reference.densityInverse.get(k, y, x) * pp;
        air.buoyancy.set(k, y, x, (tv - reference.temperature.get(k, y, x) - compression) * perKelvin);
        air.temperatureInverse.set(k, y, x, perKelvin);
        air.density.set(k, y, x, density);
        air.warmingPerPascal.set(k, y, x, 1 / (density * CP_DRY * (1 + VAPOUR_HEAT_CAPACITY * q)));
      }
    }
  }
  for (let k = 1; k < nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const ratio = atInterface(levels, reference.density, k, y, x) / atInterface(levels, air.density, k, y, x);
        air.densityRatio.set(k, y, x, ratio);
      }
    }
  }
}

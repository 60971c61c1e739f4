/** Temperature and pressure in balance with the wind and with each other. */
import { add, zeros, type Const, type Field1, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import { R_DRY } from "../constants.js";
import type { Grid } from "../grid.js";

/** The state about which balance is linearised, at crosses. */
export interface Basis {
  /** Over the domain, Pa. */
  meanPStar: number;
  /** f, s-1. */
  coriolis: Field2;
  /** K */
  temperature: Field3;
  /** kg m-3 */
  density: Field3;
  /** Saturation, cloud and rain mixing ratios, kg/kg. */
  saturation: Field3;
  cloud: Field3;
  rain: Field3;
}

/** The regression of mass on wind: the shares of their geostrophic values that these take. */
export interface Balance {
  temperature: Field1;
  pressure: number;
}

/** The thermal wind relation, δT = -(f / R) ∂ψ/∂ln p, with what the lapse rate adds at constant height, K. */
export function geostrophicTemperature(
  grid: Const<Grid>,
  basis: Const<Basis>,
  psi: Field3,
  k: Int,
  y: Int,
  x: Int,
): number {
  const above = Math.max(k - 1, 0);
  const below = Math.min(k + 1, grid.nz - 1);
  const { pressure } = grid.reference;
  const { temperature } = basis;
  const perLogPressure = pressure.get(k, y, x) * grid.cross.pStarInverse.get(y, x) * grid.levels.centredInverse.get(k);
  const change =
    psi.get(below, y, x) / temperature.get(below, y, x) - psi.get(above, y, x) / temperature.get(above, y, x);
  return -(basis.coriolis.get(y, x) / R_DRY) * temperature.get(k, y, x) * perLogPressure * change;
}

/** Adds the balanced part to `t`, and to the column's mean of δp / ρ, whose geostrophic value is that of f ψ. */
export function addBalancedMass(
  grid: Const<Grid>,
  basis: Const<Basis>,
  balance: Const<Balance>,
  psi: Field3,
  t: Field3,
  columnMean: Field3,
): void {
  const { all } = grid.cross;
  for (let y = all.south; y < all.north; y++) {
    for (let k = 0; k < grid.nz; k++) {
      const share = balance.pressure * grid.levels.thickness.get(k);
      for (let x = all.west; x < all.east; x++) {
        add(t, k, y, x, balance.temperature.get(k) * geostrophicTemperature(grid, basis, psi, k, y, x));
        add(columnMean, 0, y, x, share * basis.coriolis.get(y, x) * psi.get(k, y, x));
      }
    }
  }
}

/**
 * The δp that has the given column mean of δp / ρ and leaves the model's own equation for w at rest. On each interface,
 *
 *     ∂δp/∂p0 + b - T0 δp / (T p0) = 0,    b = (ρ / ρ0) δT / T + 0.608 δq.
 *
 * Fixing the mean, and not the value at the ground, keeps warm and cold layers from setting off the Lamb wave.
 */
export function findHydrostaticPressure(
  grid: Const<Grid>,
  basis: Const<Basis>,
  buoyancy: Field3,
  columnMean: Field3,
  pp: Field3,
): void {
  const { nz, cross, levels } = grid;
  const { all } = cross;
  // The solution is forced + c free. At the top, forced is 0 and free, which feels no buoyancy, is 1.
  const forced = zeros(nz, cross.ny, cross.nx);
  const free = zeros(nz, cross.ny, cross.nx);
  for (let y = all.south; y < all.north; y++) {
    for (let x = all.west; x < all.east; x++) free.set(0, y, x, 1);
    for (let k = 1; k < nz; k++) {
      const upper = levels.upperWeight.get(k);
      for (let x = all.west; x < all.east; x++) {
        const depth = cross.pStar.get(y, x) / levels.spacingInverse.get(k);
        const above = 1 + depth * upper * compression(grid, basis, k - 1, y, x);
        const below = 1 - depth * (1 - upper) * compression(grid, basis, k, y, x);
        const lift = depth * (upper * buoyancy.get(k - 1, y, x) + (1 - upper) * buoyancy.get(k, y, x));
        forced.set(k, y, x, (above * forced.get(k - 1, y, x) - lift) / below);
        free.set(k, y, x, (above * free.get(k - 1, y, x)) / below);
      }
    }
  }
  for (let y = all.south; y < all.north; y++) {
    for (let x = all.west; x < all.east; x++) {
      let lacking = columnMean.get(0, y, x);
      let freeMean = 0;
      for (let k = 0; k < nz; k++) {
        const weight = levels.thickness.get(k) / basis.density.get(k, y, x);
        lacking -= weight * forced.get(k, y, x);
        freeMean += weight * free.get(k, y, x);
      }
      for (let k = 0; k < nz; k++) pp.set(k, y, x, forced.get(k, y, x) + (lacking / freeMean) * free.get(k, y, x));
    }
  }
}

/** T0 / (T p0), Pa-1. */
function compression(grid: Const<Grid>, basis: Const<Basis>, k: Int, y: Int, x: Int): number {
  return grid.reference.densityInverse.get(k, y, x) / (R_DRY * basis.temperature.get(k, y, x));
}

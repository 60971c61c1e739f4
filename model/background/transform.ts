/** The control-variable transform B^½, from independent numbers of unit variance to an increment of the state. */
import { add, zeros, type Const, type Field3 } from "mm5-adjoint/kernel";
import { VAPOUR_BUOYANCY } from "../constants.js";
import type { Grid } from "../grid.js";
import { copyField } from "../operators.js";
import { correlated, type Modes } from "./correlation.js";
import { addBalancedMass, findHydrostaticPressure, type Balance, type Basis } from "./mass.js";
import { findHorizontalWind, findVerticalWind, type Wind } from "./wind.js";

/** The variables whose errors are taken to be independent of each other. */
export interface Transform {
  /** m2 s-1 */
  streamfunction: Modes;
  velocityPotential: Modes;
  /** The unbalanced part, K. */
  temperature: Modes;
  /** The unbalanced part of the column's mean of δp / ρ, m2 s-2. It has one level. */
  pressure: Modes;
  /** δq over the saturation mixing ratio. It has no modes in a dry run. */
  humidity: Modes;
  /** The relative error of cloud and rain. It has no modes in a run without them. */
  condensate: Modes;
  balance: Balance;
  basis: Basis;
}

export interface Increment extends Wind {
  t: Field3;
  pp: Field3;
  q: Field3;
  clw: Field3;
  rnw: Field3;
}

/** Leaves alone the wind on ring 1, and w at the top and the ground, which the model derives. */
export function backgroundIncrement(
  grid: Const<Grid>,
  transform: Const<Transform>,
  noise: Float64Array,
  increment: Increment,
): void {
  const { nz, cross, reference } = grid;
  const { all } = cross;
  const { basis } = transform;

  const psi = correlated(cross, transform.streamfunction, noise);
  const chi = correlated(cross, transform.velocityPotential, noise);
  findHorizontalWind(grid, basis.meanPStar, psi, chi, increment);
  findVerticalWind(grid, basis.meanPStar, chi, increment);

  const t = correlated(cross, transform.temperature, noise);
  const columnMean = correlated(cross, transform.pressure, noise);
  addBalancedMass(grid, basis, transform.balance, psi, t, columnMean);
  copyField(all, nz, t, increment.t);

  const moist = transform.humidity.count > 0;
  if (moist) {
    const humidity = correlated(cross, transform.humidity, noise);
    multiply(grid, basis.saturation, humidity, increment.q);
  }
  if (transform.condensate.count > 0) {
    const share = correlated(cross, transform.condensate, noise);
    multiply(grid, basis.cloud, share, increment.clw);
    multiply(grid, basis.rain, share, increment.rnw);
  }

  const buoyancy = zeros(nz, cross.ny, cross.nx);
  for (let k = 0; k < nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const densityRatio = basis.density.get(k, y, x) * reference.densityInverse.get(k, y, x);
        buoyancy.set(k, y, x, (densityRatio / basis.temperature.get(k, y, x)) * t.get(k, y, x));
        if (moist) add(buoyancy, k, y, x, VAPOUR_BUOYANCY * increment.q.get(k, y, x));
      }
    }
  }
  findHydrostaticPressure(grid, basis, buoyancy, columnMean, increment.pp);
}

function multiply(grid: Const<Grid>, scale: Const<Field3>, share: Field3, product: Field3): void {
  const { all } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) product.set(k, y, x, scale.get(k, y, x) * share.get(k, y, x));
    }
  }
}

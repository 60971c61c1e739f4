/** Centred advection across σ surfaces: ∂a/∂t = -∂(a dσ/dt)/∂σ. Variables differ in the value that crosses an interface. */
import { add, zeros, type Const, type Field3 } from "mm5-adjoint/kernel";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Box, Grid, Points } from "../grid.js";
import { atInterface, inLayer, meanAtDot } from "../operators.js";
import { presence } from "../physics/moisture/particles.js";

/** Interpolates a itself. dσ/dt vanishes at the top and the ground, so any value may stand in beyond them. */
export function advectVertically(
  grid: Const<Grid>,
  points: Const<Points>,
  sigmaDot: Field3,
  a: Field3,
  tendency: Field3,
): void {
  const { inner } = points;
  const { upperWeight, thicknessInverse } = grid.levels;
  for (let k = 0; k < grid.nz; k++) {
    const above = Math.max(k - 1, 0);
    const below = Math.min(k + 1, grid.nz - 1);
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const here = a.get(k, y, x);
        const atTop = here + upperWeight.get(k) * (a.get(above, y, x) - here);
        const atBottom = a.get(below, y, x) + upperWeight.get(below) * (here - a.get(below, y, x));
        const inflow = sigmaDot.get(k, y, x) * atTop - sigmaDot.get(k + 1, y, x) * atBottom;
        add(tendency, k, y, x, thicknessInverse.get(k) * inflow);
      }
    }
  }
}

/** Interpolates potential temperature. */
export function advectTemperatureVertically(grid: Const<Grid>, sigmaDot: Field3, t: Field3, tendency: Field3): void {
  const { inner } = grid.cross;
  const { upperTemperatureWeight: upper, lowerTemperatureWeight: lower } = grid.reference;
  for (let k = 0; k < grid.nz; k++) {
    const above = Math.max(k - 1, 0);
    const below = Math.min(k + 1, grid.nz - 1);
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const atTop = upper.get(k, y, x) * t.get(above, y, x) + lower.get(k, y, x) * t.get(k, y, x);
        const atBottom = upper.get(below, y, x) * t.get(k, y, x) + lower.get(below, y, x) * t.get(below, y, x);
        const inflow = sigmaDot.get(k, y, x) * atTop - sigmaDot.get(k + 1, y, x) * atBottom;
        add(tendency, k, y, x, grid.levels.thicknessInverse.get(k) * inflow);
      }
    }
  }
}

/**
 * Interpolates ln q, so that next to nothing leaves an empty layer. That makes the flux go as √q, so amounts below
 * `trace` are faded out, which keeps its slope finite. Vapour has no such traces, and passes 0.
 */
export function advectMoistureVertically(
  grid: Const<Grid>,
  trace: number,
  sigmaDot: Field3,
  q: Field3,
  tendency: Field3,
): void {
  const { inner, ny, nx } = grid.cross;
  const logQ = zeros(grid.nz, ny, nx);
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const amount = Math.max(q.get(k, y, x), VAPOUR_FLOOR);
        logQ.set(k, y, x, Math.log(amount * presence(trace, amount) ** 2));
      }
    }
  }
  const flux = zeros(grid.nz + 1, ny, nx);
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        flux.set(k, y, x, sigmaDot.get(k, y, x) * Math.exp(atInterface(grid.levels, logQ, k, y, x)));
      }
    }
  }
  addConvergence(grid, inner, flux, tendency);
}

/** w sits on interfaces, so its flux sits in layers. */
export function advectWVertically(grid: Const<Grid>, sigmaDot: Field3, w: Field3, tendency: Field3): void {
  const { inner } = grid.cross;
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const fromAbove = inLayer(sigmaDot, k - 1, y, x) * inLayer(w, k - 1, y, x);
        const toBelow = inLayer(sigmaDot, k, y, x) * inLayer(w, k, y, x);
        add(tendency, k, y, x, grid.levels.spacingInverse.get(k) * (fromAbove - toBelow));
      }
    }
  }
}

export function averageSigmaDotToDots(grid: Const<Grid>, atCrosses: Field3, atDots: Field3): void {
  const { inner } = grid.dot;
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) atDots.set(k, y, x, meanAtDot(atCrosses, k, y, x));
    }
  }
}

/** Adds -∂F/∂σ, for a downward flux F on interfaces. */
function addConvergence(grid: Const<Grid>, box: Const<Box>, flux: Field3, tendency: Field3): void {
  for (let k = 0; k < grid.nz; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) {
        add(tendency, k, y, x, grid.levels.thicknessInverse.get(k) * (flux.get(k, y, x) - flux.get(k + 1, y, x)));
      }
    }
  }
}

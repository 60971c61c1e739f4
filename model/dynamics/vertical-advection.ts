/** Centred advection across σ surfaces: ∂a/∂t = -∂(a dσ/dt)/∂σ. Variables differ in the value that crosses an interface. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Grid } from "../grid.js";
import { atInterface, inLayer, meanAtDot } from "../operators.js";
import { presence } from "../physics/moisture/particles.js";
import type { Flow } from "./flow.js";

/** dσ/dt through the top and the bottom of a cell, s-1. */
interface Crossing {
  top: number;
  bottom: number;
}

export function crossingAtCross(flow: Flow, k: Int, y: Int, x: Int): Crossing {
  return { top: flow.sigmaDot.get(k, y, x), bottom: flow.sigmaDot.get(k + 1, y, x) };
}

export function crossingAtDot(flow: Flow, k: Int, y: Int, x: Int): Crossing {
  return { top: meanAtDot(flow.sigmaDot, k, y, x), bottom: meanAtDot(flow.sigmaDot, k + 1, y, x) };
}

/** Interpolates a itself. dσ/dt vanishes at the top and the ground, so any value may stand in beyond them. */
export function verticalAdvection(grid: Const<Grid>, crossing: Crossing, a: Field3, k: Int, y: Int, x: Int): number {
  const { upperWeight, thicknessInverse } = grid.levels;
  const above = Math.max(k - 1, 0);
  const below = Math.min(k + 1, grid.nz - 1);
  const here = a.get(k, y, x);
  const beneath = a.get(below, y, x);
  const atTop = here + upperWeight.get(k) * (a.get(above, y, x) - here);
  const atBottom = beneath + upperWeight.get(below) * (here - beneath);
  return thicknessInverse.get(k) * (crossing.top * atTop - crossing.bottom * atBottom);
}

/** Interpolates potential temperature. */
export function verticalAdvectionOfT(grid: Const<Grid>, crossing: Crossing, t: Field3, k: Int, y: Int, x: Int): number {
  const { upperTemperatureWeight: upper, lowerTemperatureWeight: lower } = grid.reference;
  const above = Math.max(k - 1, 0);
  const below = Math.min(k + 1, grid.nz - 1);
  const atTop = upper.get(k, y, x) * t.get(above, y, x) + lower.get(k, y, x) * t.get(k, y, x);
  const atBottom = upper.get(below, y, x) * t.get(k, y, x) + lower.get(below, y, x) * t.get(below, y, x);
  return grid.levels.thicknessInverse.get(k) * (crossing.top * atTop - crossing.bottom * atBottom);
}

/** w sits on interfaces, so its flux sits in layers. */
export function verticalAdvectionOfW(grid: Const<Grid>, flow: Flow, w: Field3, k: Int, y: Int, x: Int): number {
  const fromAbove = inLayer(flow.sigmaDot, k - 1, y, x) * inLayer(w, k - 1, y, x);
  const toBelow = inLayer(flow.sigmaDot, k, y, x) * inLayer(w, k, y, x);
  return grid.levels.spacingInverse.get(k) * (fromAbove - toBelow);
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
        const amount = atLeast(q.get(k, y, x), VAPOUR_FLOOR);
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
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        add(tendency, k, y, x, grid.levels.thicknessInverse.get(k) * (flux.get(k, y, x) - flux.get(k + 1, y, x)));
      }
    }
  }
}

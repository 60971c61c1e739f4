import { zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid } from "./grid.js";

/** The predicted variables at one time, or their tendencies. None is multiplied by p*. */
export interface Fields {
  /** Wind along the grid's axes, at dots, m/s. */
  u: Field3;
  v: Field3;
  /** Upward wind, on interfaces, m/s. */
  w: Field3;
  /** Temperature, K. */
  t: Field3;
  /** p', the departure of pressure from the reference, Pa. */
  pp: Field3;
  /** Vapour mixing ratio, kg/kg. It has no layers in a dry run. */
  q: Field3;
}

/** All that one step hands to the next. */
export interface State {
  /** Time level n. */
  now: Fields;
  /** Time level n - 1, filtered. */
  past: Fields;
}

/** What drives one variable at the sides, by (interval, layer, point of the frame). */
export interface BoundarySeries {
  /** At the start of each interval. */
  value: Field3;
  /** Change each second. */
  tendency: Field3;
}

export interface Boundaries {
  u: BoundarySeries;
  v: BoundarySeries;
  t: BoundarySeries;
  pp: BoundarySeries;
  q: BoundarySeries;
}

/** The switches of a run. */
export interface Options {
  moist: boolean;
}

/** Where a step stands in time. */
export interface Clock {
  /** n, the number of steps already taken. */
  step: Int;
  /** Δt, s. */
  timeStep: number;
  /** The boundary interval that holds time level n, and the seconds since it began. */
  interval: Int;
  elapsed: number;
}

/** τ, the seconds from level n - 1 to level n + 1. The run starts with a forward step from two equal levels. */
export function leapSpan(clock: Const<Clock>): number {
  return clock.step === 0 ? clock.timeStep : 2 * clock.timeStep;
}

export function zeroFields(grid: Const<Grid>, options: Const<Options>): Fields {
  const { nz, dot, cross } = grid;
  return {
    u: zeros(nz, dot.ny, dot.nx),
    v: zeros(nz, dot.ny, dot.nx),
    w: zeros(nz + 1, cross.ny, cross.nx),
    t: zeros(nz, cross.ny, cross.nx),
    pp: zeros(nz, cross.ny, cross.nx),
    q: zeros(options.moist ? nz : 0, cross.ny, cross.nx),
  };
}

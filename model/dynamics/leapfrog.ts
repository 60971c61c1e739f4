import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Grid, Points } from "../grid.js";
import { leapSpan, type Clock, type Fields, type Options, type State } from "../state.js";

/** The provisional T and q of level n + 1, from level n - 1 and all the tendencies. */
export function leapScalars(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  past: Fields,
  tendency: Fields,
  next: Fields,
): void {
  const { inner } = grid.cross;
  const span = leapSpan(clock);
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        next.t.set(k, y, x, past.t.get(k, y, x) + span * tendency.t.get(k, y, x));
        if (options.moist) {
          next.q.set(k, y, x, Math.max(past.q.get(k, y, x) + span * tendency.q.get(k, y, x), VAPOUR_FLOOR));
        }
      }
    }
  }
}

/** Level n, filtered, becomes the past, and level n + 1 the present. */
export function shiftTimeLevels(
  grid: Const<Grid>,
  options: Const<Options>,
  filter: number,
  next: Fields,
  state: State,
): void {
  const { nz, dot, cross } = grid;
  const { now, past } = state;
  shift(dot, nz, filter, next.u, now.u, past.u);
  shift(dot, nz, filter, next.v, now.v, past.v);
  shift(cross, nz + 1, filter, next.w, now.w, past.w);
  shift(cross, nz, filter, next.t, now.t, past.t);
  shift(cross, nz, filter, next.pp, now.pp, past.pp);
  if (options.moist) shift(cross, nz, filter, next.q, now.q, past.q);
}

/** Asselin's filter, a[n] + ν (a[n + 1] - 2 a[n] + a[n - 1]), damps the computational mode. It spares ring 1. */
function shift(points: Const<Points>, levelCount: Int, filter: number, next: Field3, now: Field3, past: Field3): void {
  const { all, predicted } = points;
  for (let k = 0; k < levelCount; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const curvature = next.get(k, y, x) - 2 * now.get(k, y, x) + past.get(k, y, x);
        past.set(k, y, x, now.get(k, y, x) + filter * predicted.get(y, x) * curvature);
        now.set(k, y, x, next.get(k, y, x));
      }
    }
  }
}

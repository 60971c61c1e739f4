import type { Const, Field2, Field3, Int } from "mm5-adjoint/kernel";
import type { Grid, Points } from "../grid.js";
import { isCarried, leapSpan, WATER, type Clock, type Fields, type State } from "../state.js";

/** Level n, filtered, becomes the past, and level n + 1 the present. */
export function shiftTimeLevels(grid: Const<Grid>, filter: number, next: Fields, state: State): void {
  const { nz, dot, cross } = grid;
  const { now, past } = state;
  shift(dot, nz, filter, next.u, now.u, past.u);
  shift(dot, nz, filter, next.v, now.v, past.v);
  shift(cross, nz + 1, filter, next.w, now.w, past.w);
  shift(cross, nz, filter, next.t, now.t, past.t);
  shift(cross, nz, filter, next.pp, now.pp, past.pp);
  for (const name of WATER) if (isCarried(now[name])) shift(cross, nz, filter, next[name], now[name], past[name]);
}

/** Leaps and filters the ground's temperature, which nothing else in the step needs at level n + 1. */
export function advanceGround(
  grid: Const<Grid>,
  clock: Const<Clock>,
  filter: number,
  tendency: Field2,
  state: State,
): void {
  const { all } = grid.cross;
  const span = leapSpan(clock);
  for (let y = all.south; y < all.north; y++) {
    for (let x = all.west; x < all.east; x++) {
      const past = state.past.tg.get(y, x);
      const now = state.now.tg.get(y, x);
      const next = past + span * tendency.get(y, x);
      state.past.tg.set(y, x, now + filter * (next - 2 * now + past));
      state.now.tg.set(y, x, next);
    }
  }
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

/**
 * Perkey and Kreitzberg's sponge: near the sides, the change over a step is a blend of the model's and the driving one.
 * The blend follows the short steps. Weighting the slow tendencies alone would weaken the Coriolis force and not the
 * pressure gradient that balances it.
 */
import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import { VAPOUR_FLOOR } from "../constants.js";
import type { Grid, Points } from "../grid.js";
import { isDriven, leapSpan, WATER, type Boundaries, type BoundarySeries, type Clock, type Fields } from "../state.js";
import { ringOf } from "./rings.js";

/** The model's share of the change, on rings 1 to 5. */
const SHARE_AT_DOTS = Float64Array.of(0, 0.2, 0.55, 0.8, 0.95);
const SHARE_AT_CROSSES = Float64Array.of(0, 0.4, 0.7, 0.9, 1);

export function blendWithDrivingChange(
  grid: Const<Grid>,
  clock: Const<Clock>,
  boundaries: Boundaries,
  past: Fields,
  next: Fields,
): void {
  const { nz, dot, cross } = grid;
  blend(dot, nz, SHARE_AT_DOTS, clock, boundaries.u, past.u, next.u);
  blend(dot, nz, SHARE_AT_DOTS, clock, boundaries.v, past.v, next.v);
  blend(cross, nz, SHARE_AT_CROSSES, clock, boundaries.t, past.t, next.t);
  blend(cross, nz, SHARE_AT_CROSSES, clock, boundaries.pp, past.pp, next.pp);
  for (const name of WATER) {
    if (!isDriven(boundaries[name])) continue;
    blendWater(grid, clock, name === "q" ? VAPOUR_FLOOR : 0, boundaries[name], past[name], next[name]);
  }
}

function blend(
  points: Const<Points>,
  nz: Int,
  shares: Const<Float64Array>,
  clock: Const<Clock>,
  series: BoundarySeries,
  past: Field3,
  next: Field3,
): void {
  const { all } = points;
  const { predicted, origin } = points.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < nz; k++) {
        for (let x = predicted.west[s]; x < predicted.east[s]; x++) {
          const share = shares[ringOf(points, y, x) - 1];
          const driven = past.get(k, y, x) + leapSpan(clock) * series.tendency.get(clock.interval, k, origin[s] + x);
          next.set(k, y, x, share * next.get(k, y, x) + (1 - share) * driven);
        }
      }
    }
  }
}

/** The driving tendency may take away more water than the model has. */
function blendWater(
  grid: Const<Grid>,
  clock: Const<Clock>,
  floor: Const<number>,
  series: BoundarySeries,
  past: Field3,
  next: Field3,
): void {
  const { all } = grid.cross;
  const { predicted } = grid.cross.frame;
  blend(grid.cross, grid.nz, SHARE_AT_CROSSES, clock, series, past, next);
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < grid.nz; k++) {
        for (let x = predicted.west[s]; x < predicted.east[s]; x++) {
          next.set(k, y, x, atLeast(next.get(k, y, x), floor));
        }
      }
    }
  }
}

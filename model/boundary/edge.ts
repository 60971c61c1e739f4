/** Ring 1, where the model's equations do not act. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import type { Grid, Points } from "../grid.js";
import { meanAtCross } from "../operators.js";
import {
  CONDENSATE,
  isCarried,
  isDriven,
  WATER,
  type Boundaries,
  type BoundarySeries,
  type Clock,
  type Fields,
} from "../state.js";
import { drivingValue } from "./driving.js";
import { inNearRow, inward } from "./rings.js";

/** u, v and p' take the driving tendencies, so that they change along with the interior in the short steps. */
export function addEdgeTendencies(
  grid: Const<Grid>,
  clock: Const<Clock>,
  boundaries: Boundaries,
  tendency: Fields,
): void {
  addEdgeTendency(grid.dot, grid.nz, clock, boundaries.u, tendency.u);
  addEdgeTendency(grid.dot, grid.nz, clock, boundaries.v, tendency.v);
  addEdgeTendency(grid.cross, grid.nz, clock, boundaries.pp, tendency.pp);
}

function addEdgeTendency(
  points: Const<Points>,
  nz: Int,
  clock: Const<Clock>,
  series: BoundarySeries,
  tendency: Field3,
): void {
  const { all } = points;
  const { ring1, origin } = points.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < nz; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          add(tendency, k, y, x, series.tendency.get(clock.interval, k, origin[s] + x));
        }
      }
    }
  }
}

/** Heat and water take the driving values of level n + 1. */
export function driveEdgeScalars(grid: Const<Grid>, clock: Const<Clock>, boundaries: Boundaries, next: Fields): void {
  const { all } = grid.cross;
  const { ring1, origin } = grid.cross.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < grid.nz; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          const i = origin[s] + x;
          next.t.set(k, y, x, drivingValue(clock, boundaries.t, 1, k, i));
          for (const name of WATER) {
            if (!isDriven(boundaries[name])) continue;
            const driving = drivingValue(clock, boundaries[name], 1, k, i);
            next[name].set(k, y, x, name === "q" ? driving : atLeast(driving, 0));
          }
        }
      }
    }
  }
}

/** The air that enters is clear, and that which leaves holds the cloud and rain that its inner neighbour had. */
export function letCondensateOut(grid: Const<Grid>, now: Fields, next: Fields): void {
  const { all, ny, nx } = grid.cross;
  const { ring1 } = grid.cross.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < grid.nz; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          const dy = inward(y, ny);
          const dx = inward(x, nx);
          const leaving = Number(dx * meanAtCross(next.u, k, y, x) + dy * meanAtCross(next.v, k, y, x) < 0);
          for (const name of CONDENSATE) next[name].set(k, y, x, leaving * inNearRow(now[name], k, y, dy, x + dx));
        }
      }
    }
  }
}

/** Heat and water stay as they were. */
export function holdEdgeScalars(grid: Const<Grid>, past: Fields, next: Fields): void {
  copyEdge(grid.cross, grid.nz, past.t, next.t);
  for (const name of WATER) if (isCarried(past[name])) copyEdge(grid.cross, grid.nz, past[name], next[name]);
}

/** w is never driven: it takes the value of its inner neighbour. */
export function extendWToEdge(grid: Const<Grid>, w: Field3): void {
  const { all, ny, nx } = grid.cross;
  const { ring1 } = grid.cross.frame;
  const edge = zeros(grid.nz + 1, ny, nx);
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < grid.nz + 1; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          edge.set(k, y, x, inNearRow(w, k, y, inward(y, ny), x + inward(x, nx)));
        }
      }
    }
  }
  copyEdge(grid.cross, grid.nz + 1, edge, w);
}

function copyEdge(points: Const<Points>, levelCount: Int, from: Field3, to: Field3): void {
  const { all } = points;
  const { ring1 } = points.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < levelCount; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          to.set(k, y, x, from.get(k, y, x));
        }
      }
    }
  }
}

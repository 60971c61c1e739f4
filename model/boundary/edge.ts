/** Ring 1, where the model's equations do not act. */
import { add, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points } from "../grid.js";
import { meanAtCross } from "../operators.js";
import type { Boundaries, BoundarySeries, Clock, Fields, Options } from "../state.js";
import { drivingValue } from "./driving.js";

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
  const { frame } = points;
  for (let k = 0; k < nz; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      add(tendency, k, frame.y[i], frame.x[i], series.tendency.get(clock.interval, k, i));
    }
  }
}

/** Heat and water take the driving values of level n + 1. */
export function driveEdgeScalars(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  boundaries: Boundaries,
  next: Fields,
): void {
  const { frame } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      const y = frame.y[i];
      const x = frame.x[i];
      next.t.set(k, y, x, drivingValue(clock, boundaries.t, 1, k, i));
      if (options.moist) next.q.set(k, y, x, drivingValue(clock, boundaries.q, 1, k, i));
      if (options.drivenCondensate) {
        next.clw.set(k, y, x, Math.max(drivingValue(clock, boundaries.clw, 1, k, i), 0));
        next.rnw.set(k, y, x, Math.max(drivingValue(clock, boundaries.rnw, 1, k, i), 0));
      }
    }
  }
}

/** The air that enters is clear, and that which leaves holds the cloud and rain that its inner neighbour had. */
export function letCondensateOut(grid: Const<Grid>, now: Fields, next: Fields): void {
  const { frame } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      const y = frame.y[i];
      const x = frame.x[i];
      const innerY = frame.innerY[i];
      const innerX = frame.innerX[i];
      const inward = (innerX - x) * meanAtCross(next.u, k, y, x) + (innerY - y) * meanAtCross(next.v, k, y, x);
      const leaving = Number(inward < 0);
      next.clw.set(k, y, x, leaving * now.clw.get(k, innerY, innerX));
      next.rnw.set(k, y, x, leaving * now.rnw.get(k, innerY, innerX));
    }
  }
}

/** Heat and water stay as they were. */
export function holdEdgeScalars(grid: Const<Grid>, options: Const<Options>, past: Fields, next: Fields): void {
  holdEdge(grid, past.t, next.t);
  if (options.moist) holdEdge(grid, past.q, next.q);
  if (options.explicitMoisture) {
    holdEdge(grid, past.clw, next.clw);
    holdEdge(grid, past.rnw, next.rnw);
  }
}

function holdEdge(grid: Const<Grid>, past: Field3, next: Field3): void {
  const { frame } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      next.set(k, frame.y[i], frame.x[i], past.get(k, frame.y[i], frame.x[i]));
    }
  }
}

/** w is never driven: it takes the value of its inner neighbour. */
export function extendWToEdge(grid: Const<Grid>, w: Field3): void {
  const { frame } = grid.cross;
  for (let k = 0; k < grid.nz + 1; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      w.set(k, frame.y[i], frame.x[i], w.get(k, frame.innerY[i], frame.innerX[i]));
    }
  }
}

/** The lateral boundaries: ring 1 follows the driving fields, and rings 2 to 4 are drawn towards them. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points } from "../grid.js";
import { neighbourSum } from "../operators.js";
import type { Parameters } from "../parameters.js";
import type { Boundaries, BoundarySeries, Clock, Fields, Options } from "../state.js";

/** The driving value at point i of the frame, a number of steps after time level n. */
function drivingValue(clock: Const<Clock>, series: BoundarySeries, steps: Int, k: Int, i: Int): number {
  const seconds = clock.elapsed + steps * clock.timeStep;
  return series.value.get(clock.interval, k, i) + seconds * series.tendency.get(clock.interval, k, i);
}

/** Relaxes level n - 1 towards the driving fields. w is left free. */
export function addRelaxation(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  boundaries: Boundaries,
  past: Fields,
  tendency: Fields,
): void {
  const { nz, dot, cross } = grid;
  relax(dot, nz, clock, parameters, boundaries.u, past.u, tendency.u);
  relax(dot, nz, clock, parameters, boundaries.v, past.v, tendency.v);
  relax(cross, nz, clock, parameters, boundaries.t, past.t, tendency.t);
  relax(cross, nz, clock, parameters, boundaries.pp, past.pp, tendency.pp);
  if (options.moist) relax(cross, nz, clock, parameters, boundaries.q, past.q, tendency.q);
}

/** p* ∂a/∂t = weight (c1 ε - c2 Δ² ∇²ε) / Δt, where ε = p* (driving value - a). */
function relax(
  points: Const<Points>,
  nz: Int,
  clock: Const<Clock>,
  parameters: Parameters,
  series: BoundarySeries,
  a: Field3,
  tendency: Field3,
): void {
  const { frame } = points;
  const rate = parameters.relaxationRate / clock.timeStep;
  const diffusion = parameters.relaxationDiffusion / clock.timeStep;
  const error = zeros(nz, points.ny, points.nx);
  for (let k = 0; k < nz; k++) {
    for (let i = 0; i < frame.size; i++) {
      const y = frame.y[i];
      const x = frame.x[i];
      add(error, k, y, x, points.pStar.get(y, x) * (drivingValue(clock, series, -1, k, i) - a.get(k, y, x)));
    }
  }
  for (let k = 0; k < nz; k++) {
    for (let i = frame.relaxed.first; i < frame.relaxed.end; i++) {
      const y = frame.y[i];
      const x = frame.x[i];
      const here = error.get(k, y, x);
      const laplacian = neighbourSum(error, k, y, x) - 4 * here;
      add(tendency, k, y, x, frame.relaxationWeight.get(i) * (rate * here - diffusion * laplacian));
    }
  }
}

/** On ring 1, where nothing else acts, u, v and p' take the driving tendencies. */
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

/** On ring 1 of level n + 1, T and q take the driving values, and w that of its inner neighbour. */
export function setEdgeValues(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  boundaries: Boundaries,
  next: Fields,
): void {
  const { frame } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      next.t.set(k, frame.y[i], frame.x[i], drivingValue(clock, boundaries.t, 1, k, i));
      if (options.moist) next.q.set(k, frame.y[i], frame.x[i], drivingValue(clock, boundaries.q, 1, k, i));
    }
  }
  for (let k = 0; k < grid.nz + 1; k++) {
    for (let i = frame.ring1.first; i < frame.ring1.end; i++) {
      next.w.set(k, frame.y[i], frame.x[i], next.w.get(k, frame.innerY[i], frame.innerX[i]));
    }
  }
}

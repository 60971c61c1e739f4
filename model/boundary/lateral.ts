/** The lateral boundaries, as IBOUDY chooses them. */
import type { Const } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import type { Parameters } from "../parameters.js";
import { LateralBoundary, type Boundaries, type Clock, type Fields, type Options, type State } from "../state.js";
import { addEdgeTendencies, driveEdgeScalars, extendWToEdge, holdEdgeScalars, letCondensateOut } from "./edge.js";
import { blendWithDrivingChange } from "./lateral-sponge.js";
import { addRelaxation } from "./relaxation.js";

export function addLateralTendencies(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: Parameters,
  boundaries: Boundaries,
  past: Fields,
  tendency: Fields,
): void {
  const kind = options.lateralBoundary;
  if (kind === LateralBoundary.Relaxation || kind === LateralBoundary.InflowOutflow) {
    addRelaxation(grid, clock, parameters, boundaries, past, tendency);
  }
  if (kind !== LateralBoundary.Fixed) addEdgeTendencies(grid, clock, boundaries, tendency);
}

/** Completes level n + 1 at the sides, after the short steps. */
export function completeLateralBoundaries(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  boundaries: Boundaries,
  state: State,
  next: Fields,
): void {
  const kind = options.lateralBoundary;
  if (kind === LateralBoundary.Sponge) blendWithDrivingChange(grid, clock, boundaries, state.past, next);
  if (kind === LateralBoundary.Fixed) {
    holdEdgeScalars(grid, state.past, next);
  } else {
    driveEdgeScalars(grid, clock, boundaries, next);
    if (options.explicitMoisture && !options.drivenCondensate) letCondensateOut(grid, state.now, next);
  }
  extendWToEdge(grid, next.w);
}

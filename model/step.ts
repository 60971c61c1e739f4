import type { Const } from "mm5-adjoint/kernel";
import { addLateralTendencies, completeLateralBoundaries } from "./boundary/lateral.js";
import { takeAcousticSteps } from "./dynamics/acoustic/acoustic-steps.js";
import { diagnoseAir, zeroAir } from "./dynamics/air.js";
import { addDiffusion } from "./dynamics/diffusion.js";
import { diagnoseFlow, zeroFlow } from "./dynamics/flow.js";
import { advanceGround, shiftTimeLevels } from "./dynamics/leapfrog.js";
import { findSlowTendencies } from "./dynamics/slow-tendencies.js";
import type { Grid } from "./grid.js";
import type { DynamicsParameters, Parameters } from "./parameters.js";
import type { Surface } from "./physics/ground/surface.js";
import { addPhysics, adjustColumns } from "./physics/physics.js";
import { zeroFields, type Boundaries, type Clock, type Options, type State } from "./state.js";

/** Advances the state by one long step. */
export function step(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  surface: Const<Surface>,
  parameters: Parameters,
  boundaries: Boundaries,
  state: State,
): void {
  const { now, past } = state;

  // Tendencies from level n: the reversible dynamics.
  const air = zeroAir(grid);
  const flow = zeroFlow(grid);
  const tendency = zeroFields(grid, options);
  diagnoseAir(grid, options, now, air);
  diagnoseFlow(grid, options, now, flow);
  findSlowTendencies(grid, options, parameters.condensateTrace, now, air, flow, tendency);

  // Tendencies from level n - 1: physics, and all that damps.
  addPhysics(grid, options, clock, parameters, surface, flow.sigmaDot, state, tendency);
  addDiffusion(grid, clock, parameters, past, air, tendency);
  addLateralTendencies(grid, options, clock, parameters, boundaries, past, tendency);

  // Level n + 1.
  const next = zeroFields(grid, options);
  adjustColumns(grid, options, clock, parameters, flow.sigmaDot, state, tendency, next);
  takeAcousticSteps(grid, options, clock, parameters, state, air, tendency, next);
  completeLateralBoundaries(grid, options, clock, boundaries, state, next);

  shiftTimeLevels(grid, parameters.timeFilter, next, state);
  if (options.predictedGround) advanceGround(grid, clock, parameters.timeFilter, tendency.tg, state);
}

/**
 * The same step, with the parameters of the dynamics taken from `fixed`. Its adjoint is cheaper, since it needs neither
 * level n + 1 nor as much of the short steps. The parameters of the physics cost next to nothing.
 */
export function stepWithFixedDynamics(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  surface: Const<Surface>,
  fixed: Const<DynamicsParameters>,
  parameters: Parameters,
  boundaries: Boundaries,
  state: State,
): void {
  step(grid, options, clock, surface, { ...parameters, ...fixed }, boundaries, state);
}

import type { Const } from "mm5-adjoint/kernel";
import { addLateralTendencies, completeLateralBoundaries } from "./boundary/lateral.js";
import { takeAcousticSteps } from "./dynamics/acoustic/acoustic-steps.js";
import { diagnoseAir, zeroAir } from "./dynamics/air.js";
import { addDiffusion, findDiffusionRates, zeroDiffusionRates } from "./dynamics/diffusion.js";
import { diagnoseFlow, zeroFlow } from "./dynamics/flow.js";
import { advanceGround, leapScalars, shiftTimeLevels } from "./dynamics/leapfrog.js";
import { findSlowTendencies } from "./dynamics/slow-tendencies.js";
import type { Grid } from "./grid.js";
import type { Parameters } from "./parameters.js";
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
  const diffusionRates = zeroDiffusionRates(grid);
  findDiffusionRates(grid, clock, parameters, past, diffusionRates);
  addDiffusion(grid, options, diffusionRates, past, air, tendency);
  addLateralTendencies(grid, options, clock, parameters, boundaries, past, tendency);

  // Level n + 1.
  const next = zeroFields(grid, options);
  leapScalars(grid, options, clock, past, tendency, next);
  adjustColumns(grid, options, clock, parameters, flow.sigmaDot, state, next);
  takeAcousticSteps(grid, options, clock, parameters, state, air, tendency, next);
  completeLateralBoundaries(grid, options, clock, boundaries, state, next);

  shiftTimeLevels(grid, options, parameters.timeFilter, next, state);
  if (options.predictedGround) advanceGround(grid, clock, parameters.timeFilter, tendency.tg, state);
}

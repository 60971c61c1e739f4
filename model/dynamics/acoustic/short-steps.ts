// OLD CALL
import type { Const } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { Parameters } from "../../parameters.js";
import type { Clock, Fields, Options, State } from "../../state.js";
import type { Air } from "../air.js";
import { takeAcousticSteps } from "./acoustic-steps.js";

export function takeShortSteps(
  grid: Const<Grid>,
  clock: Const<Clock>,
  parameters: Parameters,
  state: State,
  air: Air,
  tendency: Fields,
  next: Fields,
): void {
  takeAcousticSteps(
    grid,
    { radiativeTop: false, upperSponge: false } as Options,
    clock,
    parameters,
    state,
    air,
    tendency,
    next,
  );
}

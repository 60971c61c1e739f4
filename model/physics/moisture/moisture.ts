/** The condensation and precipitation that the grid resolves. */
import { add, type Const, type Field3 } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type Clock, type Options, type Rain } from "../../state.js";
import type { Sounding } from "../column.js";
import { rainOutExcess, STABLE_RAIN_PARAMETERS } from "./stable-rain.js";

export const MOISTURE_PARAMETERS = { ...STABLE_RAIN_PARAMETERS };

/** Changes `after`, the provisional level n + 1, and adds to the rain. `before` is level n - 1. */
export function precipitate(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: ParametersOf<typeof MOISTURE_PARAMETERS>,
  before: Sounding,
  after: Sounding,
  sigmaDot: Field3,
  rain: Rain,
): void {
  if (!options.stableRain) return;
  const fallen = rainOutExcess(grid, options, parameters, before.pressure, after);
  add(rain.resolved, after.y, after.x, (fallen * clock.timeStep) / leapSpan(clock));
}

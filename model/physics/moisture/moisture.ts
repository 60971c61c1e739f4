/** The condensation and precipitation that the grid resolves. */
import { add, type Const, type Field3 } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type Clock, type Options, type Rain } from "../../state.js";
import type { Sounding } from "../column.js";
import { condense } from "./condensation.js";
import { convertWater } from "./conversions.js";
import { fallOut } from "./fallout.js";
import { meltAndFreeze } from "./melting.js";
import { MICROPHYSICS_PARAMETERS } from "./parameters.js";
import { rainOutExcess, STABLE_RAIN_PARAMETERS } from "./stable-rain.js";

export const MOISTURE_PARAMETERS = { ...STABLE_RAIN_PARAMETERS, ...MICROPHYSICS_PARAMETERS };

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
  const span = leapSpan(clock);
  let landed = 0;
  if (options.stableRain) {
    landed = rainOutExcess(grid, options, parameters, before.pressure, after);
  } else if (options.explicitMoisture) {
    const fallen = new Float64Array(grid.nz + 1);
    convertWater(options, parameters, span, before, after);
    condense(options, before, after);
    fallOut(grid, options, parameters, span, before, after, fallen);
    if (options.ice && options.latentHeating) meltAndFreeze(grid, span, sigmaDot, fallen, before, after);
    landed = fallen[grid.nz];
  }
  // The even and the odd time levels each lose the water, so each leap counts for half.
  add(rain.resolved, after.y, after.x, landed / 2);
}

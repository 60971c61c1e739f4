/**
 * An absorbing layer under the top, in which w alone is damped, implicitly, in the short steps. It needs no state
 * to relax to, and so leaves the balanced flow alone.
 */
import type { Const } from "mm5-adjoint/kernel";
import { STANDARD_PRESSURE } from "../constants.js";
import type { Grid } from "../grid.js";
import type { ParametersOf, ParameterTable } from "../parameters.js";

export const SPONGE_PARAMETERS = {
  spongeRate: {
    name: "SPONGE_RATE",
    default: 0.2,
    unit: "s-1",
    min: 0,
    max: 100,
    description: "Rate at which the upper sponge damps vertical motion at the model top",
  },
  spongeDepth: {
    name: "SPONGE_DEPTH",
    default: 7000,
    unit: "m",
    min: 100,
    max: 30000,
    description: "Depth of the upper sponge, in log-pressure height",
  },
} satisfies ParameterTable;

/** Of log-pressure height, m. */
const SCALE_HEIGHT = 7000;

/** The damping rate on each interface between layers, s-1. It grows as sin² from the sponge's base to the top. */
export function findSpongeRates(
  grid: Const<Grid>,
  parameters: ParametersOf<typeof SPONGE_PARAMETERS>,
  rates: Float64Array,
): void {
  const { topPressure } = grid;
  for (let k = 1; k < grid.nz; k++) {
    const pressure = topPressure + grid.levels.interfaceSigma.get(k) * (STANDARD_PRESSURE - topPressure);
    const belowTop = SCALE_HEIGHT * Math.log(pressure / topPressure);
    const immersion = Math.max(1 - belowTop / parameters.spongeDepth, 0);
    rates[k] = parameters.spongeRate * Math.sin(0.5 * Math.PI * immersion) ** 2;
  }
}

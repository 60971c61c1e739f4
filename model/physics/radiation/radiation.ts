/** Radiation is computed every few steps, and held in between. */
import type { Const } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Clock, Options, Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { groundAt, type Surface, type SURFACE_PARAMETERS } from "../ground/surface.js";
import { CLOUD_PARAMETERS, diagnoseClouds } from "./clouds.js";
import { SECONDS_A_DAY, sunAt } from "./sun.js";
import { absorbedSunlight, columnVapour, downwardLongwave } from "./surface-fluxes.js";

export const RADIATION_PARAMETERS = {
  solarConstant: {
    name: "SOLAR_CONSTANT",
    default: 1370,
    unit: "W m-2",
    min: 0,
    max: 2000,
    description: "Sunlight at the top of the atmosphere, at the earth's mean distance from the sun",
  },
  ...CLOUD_PARAMETERS,
  coolingRate: {
    name: "COOLING_RATE",
    default: 1.8,
    unit: "K day-1",
    min: 0,
    max: 10,
    description: "Simple radiative cooling of air at the freezing point",
  },
  coolingSlope: {
    name: "COOLING_SLOPE",
    default: 0.017,
    unit: "day-1",
    min: 0,
    max: 0.1,
    description: "Growth of simple radiative cooling with temperature",
  },
} satisfies ParameterTable;

/** The temperature at which air cools at `coolingRate`, K. */
const COOLING_ORIGIN = 273.16;

export function radiate(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: ParametersOf<typeof RADIATION_PARAMETERS & typeof SURFACE_PARAMETERS>,
  surface: Const<Surface>,
  column: Column,
  tendency: ColumnTendency,
  radiation: Radiation,
): void {
  const { nz, y, x } = column;
  const due = clock.step % clock.radiationSteps === 0;

  if (due && options.predictedGround) {
    const { albedo } = groundAt(options, parameters, surface, y, x);
    const sun = sunAt(clock, surface, y, x);
    const vapour = columnVapour(grid, column);
    const clouds = diagnoseClouds(grid, options, parameters, column);
    const absorbed = absorbedSunlight(sun.cosZenith, albedo, column.surfacePressure, vapour, clouds);
    radiation.shortwave.set(y, x, parameters.solarConstant * sun.brightness * absorbed);
    radiation.longwave.set(y, x, downwardLongwave(vapour, clouds));
  }

  if (options.simpleCooling) {
    if (due) {
      for (let k = 0; k < nz; k++) {
        const cooling = parameters.coolingRate + parameters.coolingSlope * (column.t[k] - COOLING_ORIGIN);
        radiation.heating.set(k, y, x, -cooling / SECONDS_A_DAY);
      }
    }
    for (let k = 0; k < nz; k++) tendency.t[k] += radiation.heating.get(k, y, x);
  }
}

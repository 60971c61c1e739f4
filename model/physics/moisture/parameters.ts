import type { ParametersOf, ParameterTable } from "../../parameters.js";

export const MICROPHYSICS_PARAMETERS = {
  autoconversionRate: {
    name: "AUTOCONVERSION_RATE",
    default: 1e-3,
    unit: "s-1",
    min: 0,
    max: 0.1,
    description: "Rate at which cloud water beyond the threshold turns to rain",
  },
  autoconversionThreshold: {
    name: "AUTOCONVERSION_THRESHOLD",
    default: 5e-4,
    unit: "kg kg-1",
    min: 0,
    max: 1e-2,
    description: "Cloud water at which rain begins to form",
  },
  rainIntercept: {
    name: "RAIN_INTERCEPT",
    default: 8e6,
    unit: "m-4",
    min: 1e5,
    max: 1e10,
    description: "Intercept of the size spectrum of rain",
  },
  snowIntercept: {
    name: "SNOW_INTERCEPT",
    default: 2e7,
    unit: "m-4",
    min: 1e5,
    max: 1e10,
    description: "Intercept of the size spectrum of snow",
  },
  rainFallSpeed: {
    name: "RAIN_FALL_SPEED",
    default: 842,
    unit: "m0.2 s-1",
    min: 100,
    max: 2000,
    description: "The factor a in a raindrop's fall speed, a D^0.8",
  },
  snowFallSpeed: {
    name: "SNOW_FALL_SPEED",
    default: 11.72,
    unit: "m0.59 s-1",
    min: 1,
    max: 50,
    description: "The factor a in a snowflake's fall speed, a D^0.41",
  },
  iceFallSpeed: {
    name: "ICE_FALL_SPEED",
    default: 3.29,
    unit: "m s-1",
    min: 0,
    max: 10,
    description: "Fall speed of cloud ice, extrapolated to 1 kg of it in a cubic metre",
  },
  snowCollection: {
    name: "SNOW_COLLECTION",
    default: 0.1,
    unit: "1",
    min: 0,
    max: 1,
    description: "Share of the cloud ice in its path that snow collects",
  },
  condensateTrace: {
    name: "CONDENSATE_TRACE",
    default: 1e-8,
    unit: "kg kg-1",
    min: 1e-14,
    max: 1e-5,
    description: "Cloud or rain below which its growth, fall and vertical advection fade out",
  },
} satisfies ParameterTable;

export type MicrophysicsParameters = ParametersOf<typeof MICROPHYSICS_PARAMETERS>;

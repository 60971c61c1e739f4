import type { ParametersOf, ParameterTable } from "../../parameters.js";

export const BLACKADAR_PARAMETERS = {
  charnock: {
    name: "CHARNOCK",
    default: 0.032,
    unit: "1",
    min: 0,
    max: 0.1,
    description: "Charnock's constant, which gives the sea's roughness in Blackadar's scheme",
  },
  thermalEntrainment: {
    name: "BLACKADAR_ENTRAINMENT",
    default: 0.2,
    unit: "1",
    min: 0,
    max: 0.8,
    description: "Negative area that Blackadar's thermals overshoot, as a fraction of their positive area",
  },
  thermalFlux: {
    name: "BLACKADAR_THERMAL_FLUX",
    default: 0.2721655,
    unit: "1",
    min: 0,
    max: 2,
    description: "Coefficient of the convective heat flux out of the lowest layer in Blackadar's scheme",
  },
  scalarRoughness: {
    name: "BLACKADAR_VAPOUR_ROUGHNESS",
    default: 0.01,
    unit: "m",
    min: 1e-5,
    max: 0.1,
    description: "Depth of the molecular layer that evaporation from land must cross in Blackadar's scheme",
  },
} satisfies ParameterTable;

export type BlackadarParameters = ParametersOf<typeof BLACKADAR_PARAMETERS>;

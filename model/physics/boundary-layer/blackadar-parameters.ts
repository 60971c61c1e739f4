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
  weakBuoyancy: {
    name: "BLACKADAR_WEAK_BUOYANCY",
    default: 0.05,
    unit: "K",
    min: 1e-4,
    max: 1,
    description: "Mean buoyancy below which Blackadar's thermals fade; it grows with a lowest layer deeper than 70 m",
  },
  weakShear: {
    name: "BLACKADAR_WEAK_SHEAR",
    default: 3e-3,
    unit: "s-1",
    min: 0,
    max: 0.05,
    description: "Shear below which vertical diffusion stops growing in unstable air, in Blackadar's scheme",
  },
} satisfies ParameterTable;

export type BlackadarParameters = ParametersOf<typeof BLACKADAR_PARAMETERS>;

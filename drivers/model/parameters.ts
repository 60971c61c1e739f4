import type { Parameters } from "../../model/parameters.js";

export type ParameterName = keyof Parameters;

export interface ParameterSpec {
  /** The name in the namelist and in output files. */
  name: string;
  default: number;
  unit: string;
  /** Inclusive bounds. */
  min: number;
  max: number;
  description: string;
}

/** Every tunable constant of the model. The defaults are MM5's. */
export const PARAMETERS: Record<ParameterName, ParameterSpec> = {
  timeFilter: {
    name: "TIME_FILTER",
    default: 0.1,
    unit: "1",
    min: 0,
    max: 0.5,
    description: "Coefficient of the Asselin filter on the leapfrog step",
  },
  offCentring: {
    name: "OFF_CENTRING",
    default: 0.4,
    unit: "1",
    min: 0,
    max: 1,
    description: "Forward bias of the implicit acoustic step: 0 is centred, 1 is backward Euler",
  },
  divergenceDamping: {
    name: "DIVERGENCE_DAMPING",
    default: 0.1,
    unit: "1",
    min: 0,
    max: 0.5,
    description: "Fraction of the last acoustic change in pressure that is extrapolated to damp sound waves",
  },
  backgroundDiffusion: {
    name: "BACKGROUND_DIFFUSION",
    default: 1,
    unit: "m s-1",
    min: 0,
    max: 10,
    description: "Horizontal diffusivity of undeformed flow, divided by the grid spacing",
  },
  deformationDiffusion: {
    name: "DEFORMATION_DIFFUSION",
    default: 0.08,
    unit: "1",
    min: 0,
    max: 1,
    description: "Horizontal diffusivity added by deformation, divided by deformation times grid spacing squared",
  },
  relaxationRate: {
    name: "RELAXATION_RATE",
    default: 0.05,
    unit: "1",
    min: 0,
    max: 0.25,
    description: "Fraction of the departure from the lateral boundary values removed in a time step, on ring 2",
  },
  relaxationDiffusion: {
    name: "RELAXATION_DIFFUSION",
    default: 0.02,
    unit: "1",
    min: 0,
    max: 0.06,
    description: "Diffusion number of the departure from the lateral boundary values, on ring 2",
  },
};

export const PARAMETER_NAMES = Object.keys(PARAMETERS) as ParameterName[];

/** The tunable constants. Each can be set in the namelist, and gradients are taken with respect to all of them. */
import { SPONGE_PARAMETERS } from "./boundary/upper-sponge.js";
import { DYNAMICS_PARAMETERS } from "./dynamics/parameters.js";
import { BOUNDARY_LAYER_PARAMETERS } from "./physics/boundary-layer/boundary-layer.js";
import { CUMULUS_PARAMETERS } from "./physics/cumulus/cumulus.js";
import { MOISTURE_PARAMETERS } from "./physics/moisture/moisture.js";
import { RADIATION_PARAMETERS } from "./physics/radiation/radiation.js";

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

/** A scheme declares its parameters in such a table, beside its code. */
export type ParameterTable = Record<string, ParameterSpec>;

/** The values of a table's parameters, as a scheme takes them. */
export type ParametersOf<Table> = Record<keyof Table, number>;

/** The defaults are MM5's. */
export const PARAMETERS = {
  ...DYNAMICS_PARAMETERS,
  ...SPONGE_PARAMETERS,
  ...RADIATION_PARAMETERS,
  ...BOUNDARY_LAYER_PARAMETERS,
  ...CUMULUS_PARAMETERS,
  ...MOISTURE_PARAMETERS,
};

export type Parameters = ParametersOf<typeof PARAMETERS>;
export type DynamicsParameters = ParametersOf<typeof DYNAMICS_PARAMETERS & typeof SPONGE_PARAMETERS>;

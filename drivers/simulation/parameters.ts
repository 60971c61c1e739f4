import { PARAMETERS, type Parameters } from "../../model/parameters.js";

export { PARAMETERS };
export const PARAMETER_NAMES = Object.keys(PARAMETERS) as (keyof Parameters)[];

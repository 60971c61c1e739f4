/** The generated code. No other driver imports it. */
import { load } from "../../generated/index.js";
import { progress } from "../common/progress.js";

export { signatures } from "../../generated/signatures.js";

export type Generated = Awaited<ReturnType<typeof load>>;
export type Kernels = Generated["kernels"];

export const loadGenerated = (options: Parameters<typeof load>[0]): Promise<Generated> =>
  load({ notify: progress, ...options });

export { AboundedParameters } from "../../generated/Aestimation.js";
export { LboundedParameters } from "../../generated/Lestimation.js";
export { MboundedParameters } from "../../generated/Mestimation.js";

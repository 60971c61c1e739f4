/** The generated code. No other driver imports it. */
import { load } from "../../generated/index.js";
import { progress } from "../common/progress.js";
import type { Backend } from "./model.js";

export { signatures } from "../../generated/signatures.js";

export type Generated = Awaited<ReturnType<typeof load>>;

export interface ModelOptions {
  backend: Backend;
  /** The most that the native back end may use; 1 by default. Results do not depend on it. */
  threads?: number;
}

export const loadGenerated = ({ backend, threads }: ModelOptions): Promise<Generated> =>
  load({ backend, threads, notify: progress });

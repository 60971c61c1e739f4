/** All that an experiment takes from the user, read and checked before anything is written. */
import { readControlFile } from "../runs/control-file.js";
import type { Run } from "../runs/run.js";
import type { FieldSeries } from "./direct-observations.js";
import { readObservations } from "./observation-files.js";
import { planOf, type Plan } from "./plan.js";
import { loadUserTerms, type UserTerm } from "./user-terms.js";

export interface InputFiles {
  observations?: string[];
  initial?: string;
  cost?: string[];
}

export interface Inputs {
  plan: Plan;
  /** Absent in a twin experiment. */
  observations?: FieldSeries;
  /** The guess, if a file gives it. */
  initial?: Float64Array;
  userTerms: UserTerm[];
  /** In steps: to the last time of any term. */
  window: number;
}

export async function readInputs(run: Run, files: InputFiles): Promise<Inputs> {
  const plan = planOf(run);
  const observations = files.observations && (await readObservations(files.observations, run, plan));
  const initial = files.initial === undefined ? undefined : await readControlFile(files.initial, run);
  const userTerms = await loadUserTerms(files.cost ?? [], run, plan.times);
  const window = Math.max(...plan.times, ...userTerms.flatMap(({ times }) => times));
  return { plan, observations, initial, userTerms, window };
}

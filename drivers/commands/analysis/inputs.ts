/** All that an experiment takes from the user, read and checked before anything is written. */
import { Estimation } from "../../assimilation/control/estimation.js";
import type { FieldSeries } from "../../assimilation/cost/direct-observations.js";
import { readGriddedObservations } from "../../assimilation/cost/observation-files.js";
import { planOf, type Plan } from "../../assimilation/cost/plan.js";
import {
  fingerprintOfOperators,
  fingerprintOfTerms,
  loadUserTerms,
  type UserTerm,
} from "../../assimilation/cost/user-terms.js";
import type { Observer } from "../../assimilation/observations/observer.js";
import { InputError } from "../../common/errors.js";
import { digest, type Fingerprint } from "../../formats/restart-file.js";
import { readControlFile } from "../../simulation/control-file.js";
import { startOfLaterCycle } from "../../simulation/later-case.js";
import type { Run } from "../../simulation/run.js";
import type { InputFiles } from "../run/analysis-options.js";
import { digestOfObservations } from "./observation-digest.js";

export interface Inputs {
  plan: Plan;
  /** Absent in a twin experiment. */
  observations?: FieldSeries;
  /** Holds those that a twin experiment makes at OBSTIME2 and OBSTIME3. */
  indirect?: Observer;
  /** The guess, if a file gives it. */
  initial?: Float64Array;
  userTerms: UserTerm[];
  estimation: Estimation;
  /** In steps: to the last time of any term. */
  window: number;
  fingerprint: Fingerprint;
}

export async function readInputs(run: Run, files: InputFiles): Promise<Inputs> {
  const { OBSTIME2, OBSTIME3, TWIN_KINDS } = run.settings;
  const plan = planOf(run);
  if (!files.observations && (await startOfLaterCycle(files.initial))) {
    throw new InputError(
      `--initial ${files.initial} is from a later cycle, for whose time a twin experiment has no truth.`,
    );
  }
  const observations = files.observations && (await readGriddedObservations(files.observations, run, plan));
  const initial = files.initial === undefined ? undefined : await readControlFile(files.initial, run);
  const userTerms = await loadUserTerms(files.cost ?? [], run, plan.times);
  const estimation = new Estimation(run, initial ?? run.model.control);
  const hasIndirect = OBSTIME2.length + OBSTIME3.length + TWIN_KINDS.length > 0;
  const indirect = hasIndirect
    ? await (await import("../../assimilation/twin/twin-observations.js")).twinObserver(run, files)
    : undefined;

  const window = Math.max(...plan.times, ...userTerms.flatMap(({ times }) => times), ...(indirect?.times ?? []));
  if (window === 0 && estimation.parameters.length > 0)
    throw new InputError("ESTIMATE needs an OBSTIME after the start.");
  const fingerprint = {
    ...(observations && { "--observations": digest(...observations.values()) }),
    ...(initial && { "--initial": digest(initial) }),
    ...(indirect && {
      // Their values follow from the case and the settings, but with the rounding of one release.
      "indirect observations": digestOfObservations(indirect.observations.map((each) => ({ ...each, value: 0 }))),
    }),
    ...(indirect && fingerprintOfOperators(indirect.operators)),
    ...fingerprintOfTerms(userTerms),
  };
  return { plan, observations, indirect, initial, userTerms, estimation, window, fingerprint };
}

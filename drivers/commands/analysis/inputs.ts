/** All that an analysis command takes from the user, through all its cycles. */
import type { Vector } from "../../algebra/vector.js";
import { loadUserTerms } from "../../assimilation/cost/user-terms.js";
import type { Method } from "../../assimilation/method.js";
import { readObservations } from "../../assimilation/observations/files/read.js";
import { loadOperators } from "../../assimilation/observations/operators.js";
import type { Request } from "../../assimilation/pose.js";
import { griddedSource, reportsSource, twinSource, type Source } from "../../assimilation/sources.js";
import { lastOf, timetableOf } from "../../assimilation/timetable.js";
import { wrongGuess } from "../../assimilation/twin/guess-errors.js";
import { InputError } from "../../common/errors.js";
import { loadCase } from "../../formats/load-case.js";
import { readControlFile } from "../../simulation/control-file.js";
import { startOfLaterCycle } from "../../simulation/later-case.js";
import { variantOf, type Run } from "../../simulation/run.js";
import type { AssimilationOptions, ObservationFiles } from "../run/analysis-options.js";

export interface Inputs {
  method: Method;
  options: AssimilationOptions;
  /** In steps. */
  window: number;
  /** Whether `--initial` has moved the start to that of a later cycle. */
  startsLate: boolean;
  /** The case's own run from its own start, in a twin experiment. */
  truth?: Run;
  /** The first cycle has no `forecast` to be its background, and takes the user's, the twin's guess or the case's. */
  requestFor(run: Run, cycle: number, forecast?: Vector): Promise<Request>;
}

export async function readInputs(
  run: Run,
  method: Method,
  options: AssimilationOptions,
  files: ObservationFiles,
): Promise<Inputs> {
  const hasReports = files.reports.length > 0;
  const timetable = timetableOf(run, method, hasReports, !hasReports || files.gridded.length > 0);
  const [{ window }, times] = [timetable, timetable.timesOf(0)];
  const operators = await loadOperators(run, options);
  const startsLate = (await startOfLaterCycle(options.initial)) !== undefined;
  const ownStart = (): Run => (startsLate ? variantOf(run, { weatherCase: loadCase(options.case, options) }) : run);
  const truth = options.observations ? undefined : ownStart();

  const sources: Source[] = [];
  if (truth) sources.push(await twinSource(run, truth, timetable, operators));
  if (hasReports)
    sources.push(reportsSource(run, { method, window }, readObservations(files.reports, options), operators));
  if (files.gridded.length > 0) sources.push(await griddedSource(run, method, timetable, files.gridded));

  async function requestFor(own: Run, cycle: number, forecast?: Vector): Promise<Request> {
    const { timeStep } = own.model;
    const userTerms = await loadUserTerms(options.cost ?? [], own, times.OBSTIME.length > 0 ? times.OBSTIME : [0]);
    const late = method === "3dvar" && userTerms.find((term) => term.times.some((time) => time > 0));
    if (late) {
      throw new InputError(
        `The cost term ${late.name} has MINUTES after the start, and 3D-Var does not run the model.`,
      );
    }
    let background =
      forecast ?? (options.initial === undefined ? undefined : await readControlFile(options.initial, own));
    const seconds = Math.max(60 * lastOf(times), ...userTerms.map((term) => term.times.at(-1)! * timeStep));
    if (truth) background ??= wrongGuess(own, seconds);
    const observed = sources.map((source) => source(own, cycle));
    return Object.assign({ method, window, covariance: options.covariance, userTerms, background }, ...observed);
  }
  return { method, options, window, startsLate, truth, requestFor };
}

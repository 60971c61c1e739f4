/** One analysis of a command's reports, with all its files: the whole run, or one cycle of it. */
import { join } from "node:path";
import { difference } from "../../algebra/vectors.js";
import { analysisAt, pose, type Posed, type Request } from "../../assimilation/analyse.js";
import { VARIABLES } from "../../assimilation/background/statistics.js";
import type { Estimate } from "../../assimilation/control/estimation.js";
import type { CostFunction } from "../../assimilation/cost/cost-function.js";
import { costOver, griddedTerm, scalingTimes } from "../../assimilation/cost/gridded-term.js";
import { readGriddedObservations } from "../../assimilation/cost/observation-files.js";
import { planOf } from "../../assimilation/cost/plan.js";
import { fingerprintOfOperators, fingerprintOfTerms, loadUserTerms } from "../../assimilation/cost/user-terms.js";
import type { Cycle } from "../../assimilation/cycles.js";
import { METHODS, type Method } from "../../assimilation/method.js";
import { describeDates } from "../../assimilation/observations/date-span.js";
import { FEEDBACK_FILE, feedbackOf, writeFeedback } from "../../assimilation/observations/feedback/feedback.js";
import { departuresByKind } from "../../assimilation/observations/feedback/statistics.js";
import type { Operators } from "../../assimilation/observations/operators.js";
import { describeScreening, screeningSummary } from "../../assimilation/observations/quality/screen.js";
import { sampleRun } from "../../assimilation/sample.js";
import type { Share } from "../../assimilation/selection.js";
import { solverOf, type Minimisation, type Solver } from "../../assimilation/solvers.js";
import { formatMinute, secondsAfter } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { digest, type Fingerprint } from "../../formats/restart-file.js";
import { html } from "../../reports/html.js";
import { observationSection } from "../../reports/sections/observation.js";
import { LATER_CYCLE } from "../../simulation/later-case.js";
import { stepsTo, type Run } from "../../simulation/run.js";
import type { InputFiles } from "../run/analysis-options.js";
import type { Outcome } from "../run/command-run.js";
import type { OutputFolder } from "../run/output-folder.js";
import { analysisReport, type AnalysisResults } from "./analysis-report.js";
import { estimationSection } from "./estimation-report.js";
import { failureOf, Minimiser, type Task } from "./minimise.js";
import { digestOfObservations } from "./observation-digest.js";
import { ownPartsOf } from "./own-parts.js";
import { RestartFile } from "./restart.js";

/** What all cycles of a run draw on. */
export interface Sources {
  method: Method;
  options: InputFiles;
  /** The files of observations on the grid. */
  gridded: string[];
  operators: Operators;
  /** Whether `--initial` has moved the start to that of a later cycle. */
  startsLate: boolean;
  /** In steps. */
  window: number;
  /** The reports of each cycle. */
  shares: Share[];
}

export interface Conclusion extends Outcome {
  control: Float64Array;
  results: AnalysisResults;
  estimates: Estimate[];
}

export class AnalysisRun {
  readonly run: Run;
  readonly costFunction: CostFunction;
  /** Empty unless there are several cycles. */
  readonly subfolder: string;
  readonly restartFile: RestartFile;

  private constructor(
    private readonly sources: Sources,
    private readonly index: number,
    private readonly posed: Posed,
    private readonly solver: Solver,
    termsFingerprint: Fingerprint,
  ) {
    const { run, costFunction, background, transform } = posed.problem;
    this.run = run;
    this.costFunction = costFunction;
    this.subfolder = sources.shares.length > 1 ? `cycle-${String(index + 1).padStart(2, "0")}` : "";
    // Nothing that the model computes may enter: its rounding differs between releases, which must read this file.
    const { levels, modes, balance } = posed.statistics;
    const profiles = VARIABLES.map((name) => modes[name].map(({ length, profile }) => [length, profile]));
    const statistics = [transform.size, levels, profiles, balance.temperature, balance.pressure];
    const fingerprint = {
      "the window": `${sources.window} steps`,
      background: digest(background),
      "background errors": digest(JSON.stringify(statistics)),
      observations: digestOfObservations(posed.screening.accepted),
      ...fingerprintOfOperators(sources.operators),
      ...termsFingerprint,
    };
    this.restartFile = new RestartFile(run, sources.method, fingerprint, this.subfolder);
  }

  /** Screens the reports of the cycle `index`, counted from 0, and sets up its cost. Writes no file. */
  static async of(sources: Sources, cycle: Cycle, index: number): Promise<AnalysisRun> {
    const { method, options, operators, window, shares } = sources;
    const { fingerprint, ...terms } = await otherTermsOf(sources, cycle);
    const request = { method, window, background: cycle.background, covariance: options.covariance };
    const posed = await pose(cycle.run, { ...request, ...shares[index], ...terms }, operators);
    try {
      return new AnalysisRun(sources, index, posed, await solverOf(posed.problem), fingerprint);
    } catch (error) {
      posed.problem.trajectory.close();
      throw error;
    }
  }

  requireObservations(): void {
    const { screening } = this.posed;
    if (screening.accepted.length > 0) return;
    const { weatherCase, model } = this.run;
    const { method, window } = this.sources;
    const seconds = window * model.timeStep;
    const opens = method === "3dvar" ? -seconds / 2 : 0;
    const [from, to] = [opens, opens + seconds].map((time) => formatMinute(secondsAfter(weatherCase.start, time)));
    const dates = describeDates(screening.rejected.map(({ observation }) => observation));
    throw new InputError(
      `No observation is left for the analysis of ${formatMinute(weatherCase.start)}. ${describeScreening(screening)}. ` +
        `The window is ${from} to ${to}, and the files hold ${dates}.`,
    );
  }

  /** `record` is given entries for the summary as they become known. */
  async perform(folder: OutputFolder, record: (entries: object) => void, earlier?: Minimisation): Promise<Conclusion> {
    const { run, costFunction, solver, restartFile, subfolder, posed } = this;
    const { problem, screening, weights, estimation } = posed;
    const { domain, start } = run.weatherCase;
    const observations = screeningSummary(screening);
    progress(describeScreening(screening));
    record({ observations, weights, storage: problem.trajectory.usage });

    const task: Task = {
      ...{ run, costFunction, solver, restartFile, cycle: subfolder },
      files: {
        title: METHODS[this.sources.method].title,
        attributes: this.index > 0 || this.sources.startsLate ? LATER_CYCLE : {},
        ...ownPartsOf(run, problem.background),
      },
      record: (iterations) => record({ iterations }),
    };
    const ending = await new Minimiser(task, folder).minimise(earlier);
    const { control, iterations, simulated } = analysisAt(posed, ending);
    const feedback = feedbackOf(screening, simulated.analysis);
    writeFeedback(folder.file(join(subfolder, FEEDBACK_FILE)), feedback);

    const misfitOf = (values: Float64Array): number =>
      Math.sqrt(
        screening.accepted.reduce((sum, { value, error }, i) => sum + ((value - values[i]) / error) ** 2, 0) /
          values.length,
      );
    const misfit = { background: misfitOf(simulated.background), analysis: misfitOf(simulated.analysis) };
    const results = { start, iterations, observations, misfit };
    const estimates = estimation.conclude(problem.background, control, ending.state.evaluation);
    return {
      ...{ control, results, estimates, failure: failureOf(ending) },
      summary: {
        stopped: ending.stopped,
        misfit,
        departures: departuresByKind(feedback),
        ...(estimates.length > 0 && { parameters: estimates }),
      },
      report: html`${analysisReport(domain, run.model.fieldLayout, results, difference(control, problem.background))}
      ${estimationSection(
        estimates,
        iterations.map(({ parameters }) => parameters!),
      )}${observationSection(domain, feedback)}`,
    };
  }

  close(): void {
    this.solver.close?.();
    this.posed.problem.trajectory.close();
  }
}

/** Those of observations on the grid, and of `--cost`. */
async function otherTermsOf(
  { method, options, gridded }: Sources,
  { run, background }: Cycle,
): Promise<Pick<Request, "otherTerms" | "griddedCost"> & { fingerprint: Fingerprint }> {
  const usualTimes = (): number[] => run.settings.OBSTIME.map((minutes) => stepsTo(run.model, "OBSTIME", minutes));
  const atStart = method === "3dvar" || run.settings.OBSTIME.length === 0;
  const userTerms = options.cost ? await loadUserTerms(options.cost, run, atStart ? [0] : usualTimes()) : [];
  const late = userTerms.find(({ times }) => method === "3dvar" && times.some((time) => time > 0));
  if (late)
    throw new InputError(`The cost term ${late.name} has MINUTES after the start, and 3D-Var does not run the model.`);

  const plan = gridded.length > 0 ? planOf(run) : undefined;
  const planTimes = plan ? [...plan.times, ...scalingTimes(plan)] : [];
  const guessRun = sampleRun(run, background, [...planTimes, ...userTerms.flatMap(({ times }) => times)]);
  const otherTerms = userTerms.map((term) => term.about(guessRun));
  const fingerprint = fingerprintOfTerms(userTerms);
  if (!plan) return { otherTerms, fingerprint };

  const observed = await readGriddedObservations(gridded, run, plan);
  const { term } = griddedTerm(run, plan, observed, guessRun);
  return {
    otherTerms: [term, ...otherTerms],
    griddedCost: costOver(term, guessRun),
    fingerprint: { ...fingerprint, "gridded observations": digest(...observed.values()) },
  };
}

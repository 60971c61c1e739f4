/** `mm5ad osse`: an observing-system simulation experiment, which scores 3D-Var and 4D-Var against a known truth. */
import type { Vector } from "../../algebra/vector.js";
import { windowOf } from "../../assimilation/cycles.js";
import { FEEDBACK_FILE, writeFeedback } from "../../assimilation/observations/feedback/feedback.js";
import { writeObservationsCsv } from "../../assimilation/observations/files/write-csv.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { loadOperators, type OperatorOptions } from "../../assimilation/observations/operators.js";
import { describeScreening, screeningSummary } from "../../assimilation/observations/quality/screening.js";
import { analyse } from "../../assimilation/pose.js";
import { divideAmongCycles } from "../../assimilation/selection.js";
import { formatDuration } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { html } from "../../reports/html.js";
import { observationSection } from "../../reports/sections/observation.js";
import { interior } from "../../simulation/responses/energy-region.js";
import { FORECAST_SETTINGS, openRun, requireBoundaries, stepsTo, type Run } from "../../simulation/run.js";
import { requireOneAnalysis } from "../run/analysis-options.js";
import { runCommand, type CommandOptions } from "../run/command-run.js";
import { assessImpact, IMPACT_FILE } from "../run/impact-assessment.js";
import { formatTable } from "../run/terminal.js";
import { mapEstimates, titled, type ByEstimate } from "./estimates.js";
import type { Forecast } from "./forecasts.js";
import { syntheticObservations, trueObservations } from "./observe.js";
import { osseReport } from "./report.js";
import { Scorer } from "./scores.js";
import { cycledThreeDVar } from "./three-d-var.js";
import { differences, trueRun, wrongBackground, type BackgroundError } from "./truth.js";

const OBSERVATIONS_FILE = "observations.csv";
/** Radar sees only explicit rain. */
const DEFAULTS = { IMOIST: 2, ICUPA: 1, OBSTIME: [], ITREND: 30 };
/** Between 3D-Var's analyses unless their number is given, s. */
const USUAL_INTERVAL = 3 * 3600;

export interface OsseOptions extends CommandOptions, Pick<OperatorOptions, "channels"> {
  seed: number;
  /** Minutes from the window's end to the verification. */
  lead: number;
  kinds?: string[];
  truth?: string[];
  backgroundError: BackgroundError;
  covariance?: string;
  analyses?: number;
  impact: boolean;
}

export async function osse(options: OsseOptions): Promise<void> {
  const run = await openRun(options, DEFAULTS, FORECAST_SETTINGS);
  requireOneAnalysis("4dvar", run.settings);
  const { model, weatherCase } = run;
  const { seed, kinds, covariance, channels } = options;
  const window = windowOf(run, "4dvar");
  const end = window + stepsTo(model, "--lead", options.lead);
  requireBoundaries(model, "WINDOW with --lead", end);
  const { analyses, interval } = scheduleOf(run, window, options.analyses);
  const region = interior(weatherCase.domain);

  const truth = trueRun(run, { defaults: DEFAULTS, unused: FORECAST_SETTINGS }, options.truth ?? []);
  if (truth.model.timeStep !== model.timeStep) throw new InputError("--truth cannot change TISTEP.");
  const operators = await loadOperators(run, { channels });
  // Three independent draws follow from the one seed.
  const [networkSeed, withheldSeed, backgroundSeed] = [0, 1, 2].map((n) => 3 * seed + n);
  const background = wrongBackground(run, options.backgroundError, backgroundSeed, covariance);
  const observations = syntheticObservations(truth, { steps: window, seed: networkSeed, kinds, operators });
  requireKinds(observations, kinds);

  await runCommand(run, {
    command: "osse",
    title: "Observing-system simulation",
    files: new RegExp(`^(${[OBSERVATIONS_FILE, FEEDBACK_FILE, IMPACT_FILE].join("|")})$`),
    perform(folder) {
      const physics = differences(run.settings, truth.settings);
      const seconds = { window: window * model.timeStep, verification: end * model.timeStep };
      folder.summarise({ seed, backgroundError: options.backgroundError, truth: physics, seconds });
      writeObservationsCsv(folder.file(OBSERVATIONS_FILE), observations);
      const withheld = trueObservations(truth, { steps: window, seed: withheldSeed, operators });
      const scorer = new Scorer(run, { truth, region, window, end, withheld, operators });

      const [share] = divideAmongCycles(run, "4dvar", window, { observations, rejected: [] });
      const request = { background, covariance, reports: { ...share, operators } };
      const cycled = cycledThreeDVar(run, request, analyses, interval);
      progress(`4D-Var over ${formatDuration(seconds.window)}`);
      const analysis = analyse(run, { ...request, method: "4dvar", window });
      const { screening } = analysis.reports!;
      progress(describeScreening(screening));
      const feedback = analysis.reports!.feedback(analysis.control);
      writeFeedback(folder.file(FEEDBACK_FILE), feedback);
      const verification = { time: end, fields: scorer.truth.get(end)!, region };
      const impact = options.impact ? assessImpact(run, analysis, verification, folder) : undefined;

      const from = (control: Vector): Forecast[] => [{ from: 0, model, control }];
      const estimates = { background: from(background), threeDVar: cycled.forecasts, fourDVar: from(analysis.control) };
      const scores = mapEstimates(estimates, (forecasts) => scorer.score(forecasts));
      const forecastError = mapEstimates(scores, ({ history }) => history.at(-1)!.error);
      const perfectStart = scorer.score(from(model.control));
      console.log(formatErrors(forecastError, seconds.verification - seconds.window));
      if (impact) console.log(impact.text);
      return {
        summary: {
          forecastError,
          modelError: perfectStart.history.at(-1)!.error,
          fieldError: mapEstimates(scores, ({ fields }) => fields),
          observedError: mapEstimates(scores, ({ observed }) => observed),
          observations: screeningSummary(screening),
          threeDVar: { analyses, observations: cycled.used },
          iterations: analysis.iterations,
          impact: impact?.summary,
        },
        report: html`${osseReport(weatherCase.domain, { scores, perfectStart, physics, analyses, region, ...seconds })}
        ${impact?.report ?? ""}${observationSection(weatherCase.domain, feedback)}`,
      };
    },
  });
}

/** 3D-Var's analyses are evenly spaced from the window's start to its end. */
function scheduleOf({ model }: Run, window: number, given?: number): { analyses: number; interval: number } {
  const usual = Math.ceil((window * model.timeStep) / USUAL_INTERVAL);
  let intervals = given === undefined ? Math.min(usual, window) : given - 1;
  if (intervals === 0) return { analyses: 1, interval: window };
  while (given === undefined && window % intervals !== 0) intervals--;
  if (window % intervals === 0) return { analyses: intervals + 1, interval: window / intervals };
  throw new InputError(`--analyses ${given} needs ${intervals} equal parts of the window, which has ${window} steps.`);
}

function requireKinds(observations: Observation[], kinds: string[] = []): void {
  const absent = kinds.find((wanted) => !observations.some(({ kind }) => kind === wanted));
  if (absent === undefined) return;
  throw new InputError(
    `--kinds ${absent}: the network has none in this run. Water needs IDRY = 0, reflectivity IMOIST = 2, and ` +
      "radialVelocity some rain near a radar.",
  );
}

function formatErrors(errors: ByEstimate<number>, lead: number): string {
  const rows = titled(errors).map(([title, error]) => [
    title,
    error.toFixed(3),
    `${(100 * (1 - error / errors.background)).toFixed(0)} %`,
  ]);
  return `Forecast error ${formatDuration(lead)} after the window:\n${formatTable([["", "m/s", "removed"], ...rows])}`;
}

/** `mm5ad impact`: assimilates observations, and shares out among them the change in a forecast's error. */
import { analyse } from "../assimilation/analyse.js";
import { windowOf } from "../assimilation/cycles.js";
import type { Method } from "../assimilation/method.js";
import { inputsOf, sortObservationFiles, type AssimilationOptions } from "../assimilation/options.js";
import { divideAmongCycles } from "../assimilation/selection.js";
import { InputError } from "../errors.js";
import { FEEDBACK_FILE, feedbackOf, writeFeedback } from "../observations/feedback/feedback.js";
import { readObservations } from "../observations/files/read.js";
import { describeScreening, screeningSummary } from "../observations/quality/screening.js";
import { html } from "../reports/html.js";
import { observationSection } from "../reports/observation-report.js";
import { contextOf } from "../responses/built-in.js";
import { chosenRegion, formatRegion } from "../responses/energy-region.js";
import { readControlFile } from "../runs/control-file.js";
import { progress } from "../runs/progress.js";
import { conduct, FORECAST_SETTINGS, openRun, requireBoundaries, stepsTo } from "../runs/run.js";
import { readFieldsAt } from "../runs/stored-fields.js";
import { assessImpact, IMPACT_FILE } from "./assessment.js";
import { requireOneAnalysis } from "./settings.js";

const DEFAULTS = { TIMAX: 720, OBSTIME: [], ITREND: 30 };
const ENERGY_FIELDS = ["U", "V", "W", "T", "PP"];

export interface ImpactOptions extends Omit<AssimilationOptions, "cost"> {
  against: string;
  target?: string;
  method: Method;
}

export async function impact(options: ImpactOptions): Promise<void> {
  const { method, against, initial, covariance, operator, channels } = options;
  const { reports, gridded } = sortObservationFiles(options);
  if (gridded.length > 0) throw new InputError(`${gridded[0]} holds fields on a grid. impact takes LITTLE_R and CSV.`);
  const run = await openRun(options, DEFAULTS, FORECAST_SETTINGS);
  const { model, settings, weatherCase } = run;
  requireOneAnalysis(method, settings);
  const window = windowOf(run, method);
  const time = stepsTo(model, "TIMAX", settings.TIMAX);
  requireBoundaries(model, "TIMAX", time);
  const region = chosenRegion(weatherCase.domain, "--target", options.target);
  const [fields] = await readFieldsAt(against, weatherCase, model.fieldLayout, [time * model.timeStep], ENERGY_FIELDS);
  const background = initial === undefined ? model.control : await readControlFile(initial, run);
  const reading = readObservations(reports, options);
  reading.notes.forEach((note) => progress(note));
  const [share] = divideAmongCycles(run, method, window, reading);

  // The analysis reads further files, and so comes before the folder is claimed.
  progress(`Analysing ${share.observations.length} observations`);
  const analysis = await analyse(run, { ...share, method, window, background, covariance, operator, channels });
  const { problem, screening, simulated, iterations } = analysis;
  try {
    if (screening.accepted.length === 0) throw new InputError(`${describeScreening(screening)}.`);
    progress(describeScreening(screening));
    await conduct(run, {
      command: "impact",
      title: "Observation impact",
      files: new RegExp(`^(${IMPACT_FILE}|${FEEDBACK_FILE})$`),
      async perform(folder) {
        folder.summarise({ inputs: { ...inputsOf(options), against }, method, target: formatRegion(region) });
        const feedback = feedbackOf(screening, simulated.analysis);
        writeFeedback(folder.file(FEEDBACK_FILE), feedback);
        const found = await assessImpact(await contextOf(run), analysis, { time, fields, region }, folder);
        console.log(found.text);
        return {
          summary: { impact: found.summary, observations: screeningSummary(screening), iterations },
          report: html`${found.report}${observationSection(weatherCase.domain, feedback)}`,
        };
      },
    });
  } finally {
    problem.trajectory.close();
  }
}

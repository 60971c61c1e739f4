/** `mm5ad impact`: assimilates observations, and shares out among them the change in a forecast's error. */
import { windowOf } from "../../assimilation/cycles.js";
import type { Method } from "../../assimilation/method.js";
import { FEEDBACK_FILE, writeFeedback } from "../../assimilation/observations/feedback/feedback.js";
import { readObservations } from "../../assimilation/observations/files/read.js";
import { loadOperators } from "../../assimilation/observations/operators.js";
import { describeScreening, screeningSummary } from "../../assimilation/observations/quality/screening.js";
import { analyse } from "../../assimilation/pose.js";
import { divideAmongCycles } from "../../assimilation/selection.js";
import { DYNAMIC } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { readFieldsAt } from "../../formats/stored-fields.js";
import { html } from "../../reports/html.js";
import { observationSection } from "../../reports/sections/observation.js";
import { readControlFile } from "../../simulation/control-file.js";
import { chosenRegion, formatRegion } from "../../simulation/responses/energy-region.js";
import { FORECAST_SETTINGS, openRun, stepsWithin } from "../../simulation/run.js";
import { inputsOf, requireOneAnalysis, sortObservationFiles } from "../run/analysis-options.js";
import type { AssimilationOptions } from "../run/analysis-options.js";
import { runCommand } from "../run/command-run.js";
import { assessImpact, IMPACT_FILE } from "../run/impact-assessment.js";

const DEFAULTS = { TIMAX: 720, OBSTIME: [], ITREND: 30 };

export interface ImpactOptions extends Omit<AssimilationOptions, "cost"> {
  against: string;
  target?: string;
  method: Method;
}

export async function impact(options: ImpactOptions): Promise<void> {
  const { method, against, initial, covariance } = options;
  const { reports, gridded } = sortObservationFiles(options);
  if (gridded.length > 0) throw new InputError(`${gridded[0]} holds fields on a grid. impact takes LITTLE_R and CSV.`);
  const run = await openRun(options, DEFAULTS, FORECAST_SETTINGS);
  const { model, settings, weatherCase } = run;
  requireOneAnalysis(method, settings);
  const window = windowOf(run, method);
  const time = stepsWithin(model, "TIMAX", settings.TIMAX);
  const region = chosenRegion(weatherCase.domain, "--target", options.target);
  const [fields] = await readFieldsAt(against, weatherCase, model.fieldLayout, [time * model.timeStep], DYNAMIC);
  const background = initial === undefined ? model.control : await readControlFile(initial, run);
  const [share] = divideAmongCycles(run, method, window, readObservations(reports, options));

  // The analysis reads further files, and so comes before the folder is claimed.
  progress(`Analysing ${share.observations.length} observations`);
  const operators = await loadOperators(run, options);
  const analysis = analyse(run, { method, window, background, covariance, reports: { ...share, operators } });
  const { screening } = analysis.reports!;
  if (screening.accepted.length === 0) throw new InputError(`${describeScreening(screening)}.`);
  progress(describeScreening(screening));
  await runCommand(run, {
    command: "impact",
    title: "Observation impact",
    files: new RegExp(`^(${IMPACT_FILE}|${FEEDBACK_FILE})$`),
    perform(folder) {
      folder.summarise({ inputs: { ...inputsOf(options), against }, method, target: formatRegion(region) });
      const feedback = analysis.reports!.feedback(analysis.control);
      writeFeedback(folder.file(FEEDBACK_FILE), feedback);
      const found = assessImpact(run, analysis, { time, fields, region }, folder);
      console.log(found.text);
      return {
        summary: { impact: found.summary, observations: screeningSummary(screening), iterations: analysis.iterations },
        report: html`${found.report}${observationSection(weatherCase.domain, feedback)}`,
      };
    },
  });
}

/** `3dvar`, and `4dvar` with files of reports: one analysis, or a row of cycles. */
import { join } from "node:path";
import { nextCycle, windowOf } from "../../assimilation/cycles.js";
import { METHODS, type Method } from "../../assimilation/method.js";
import { FEEDBACK_FILE } from "../../assimilation/observations/feedback/feedback.js";
import { readObservations } from "../../assimilation/observations/files/read.js";
import { loadOperators } from "../../assimilation/observations/operators.js";
import { divideAmongCycles } from "../../assimilation/selection.js";
import type { Minimisation } from "../../assimilation/solvers.js";
import { formatMinute } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { copyFileAtomically, writeFileAtomically } from "../../common/files/atomic-file.js";
import { counted, progress } from "../../common/progress.js";
import { html } from "../../reports/html.js";
import { page } from "../../reports/page.js";
import { readControlFile } from "../../simulation/control-file.js";
import { startOfLaterCycle } from "../../simulation/later-case.js";
import { FORECAST_SETTINGS, openRun } from "../../simulation/run.js";
import {
  inputsOf,
  refuseWithReports,
  type AssimilationOptions,
  type ObservationFiles,
} from "../run/analysis-options.js";
import { conduct, type Outcome } from "../run/command-run.js";
import type { OutputFolder } from "../run/output-folder.js";
import { REPORT } from "../run/recorded-run.js";
import { cyclesReport } from "./analysis-report.js";
import { AnalysisRun, type Conclusion, type Sources } from "./analysis-run.js";
import { estimationSection } from "./estimation-report.js";
import { ANALYSIS_FILE, MINIMISER_FILES } from "./minimise.js";
import { verifyGradient } from "./verify-gradient.js";

export async function analyseFiles(
  method: Method,
  options: AssimilationOptions,
  files: ObservationFiles,
): Promise<void> {
  const run = await openRun(options, files.gridded.length > 0 ? {} : { OBSTIME: [] }, FORECAST_SETTINGS);
  const { model, settings } = run;
  refuseWithReports(method, settings, files);
  const window = windowOf(run, method);
  const background = options.initial === undefined ? model.control : await readControlFile(options.initial, run);
  const operators = await loadOperators(run, options);
  const reading = readObservations(files.reports, options);
  reading.notes.forEach((note) => progress(note));
  const shares = divideAmongCycles(run, method, window, reading);

  const startsLate = (await startOfLaterCycle(options.initial)) !== undefined;
  const sources: Sources = { method, options, gridded: files.gridded, startsLate, operators, window, shares };
  const first = await AnalysisRun.of(sources, { run, background }, 0);
  try {
    if (shares.length === 1) first.requireObservations();
    const earlier = first.restartFile.read();
    await conduct(run, {
      command: method,
      title: METHODS[method].title,
      files: new RegExp(`${MINIMISER_FILES.source}|^${FEEDBACK_FILE}$`),
      resume: settings.RESTART,
      canRestart: (directory) => first.restartFile.canRestart(directory),
      perform(folder) {
        folder.summarise({ inputs: inputsOf(options), windowMinutes: (window * model.timeStep) / 60 });
        if (settings.IFVERIGR) return verifyGradient(first.costFunction);
        if (shares.length > 1) return runCycles(sources, first, folder, earlier);
        return first.perform(folder, (summary) => folder.summarise(summary), earlier);
      },
    });
  } finally {
    first.close();
  }
}

/** Each cycle leaves its files and its report in a sub-folder. The last one's analysis is copied to the top. */
async function runCycles(
  sources: Sources,
  first: AnalysisRun,
  folder: OutputFolder,
  saved?: Minimisation,
): Promise<Outcome> {
  const count = sources.shares.length;
  const summaries: object[] = [];
  const done: (Conclusion & { folder: string })[] = [];
  let analysis = first;
  for (const n of counted("Cycles", count)) {
    const { run, subfolder } = analysis;
    const title = `${METHODS[sources.method].title}, cycle ${n + 1} of ${count}`;
    const subtitle = formatMinute(run.weatherCase.start);
    progress(`${title}: ${subtitle}`);
    const record = (entries: object): void => {
      summaries[n] = { start: run.weatherCase.start, folder: subfolder, ...summaries[n], ...entries };
      folder.summarise({ cycles: summaries, ...entries });
    };
    const earlier = n === 0 ? saved : analysis.restartFile.readIfValid(folder);
    const conclusion = await analysis.perform(folder, record, earlier).finally(() => analysis.close());
    const { summary, report: body, failure, control } = conclusion;
    record(summary);
    writeFileAtomically(
      folder.file(join(subfolder, REPORT)),
      page({ title, subtitle, failure, settings: run.settings, body }),
    );
    done.push({ ...conclusion, report: html``, folder: subfolder });
    if (failure || n + 1 === count) break;
    analysis = await AnalysisRun.of(sources, await nextCycle(run, control, sources.window), n + 1);
  }

  const { failure, estimates, folder: last } = done.at(-1)!;
  if (!failure) {
    if (done.every(({ results }) => results.observations.accepted === 0)) {
      throw new InputError("No cycle has an observation to assimilate. Each one's feedback.csv says why.");
    }
    copyFileAtomically(join(folder.directory, last, ANALYSIS_FILE), folder.file(ANALYSIS_FILE));
  }
  const priors = done[0].estimates;
  const path = [
    priors.map(({ name, prior }) => [name, prior]),
    ...done.map((cycle) => cycle.estimates.map(({ name, analysis }) => [name, analysis])),
  ];
  const overall = priors.map((prior, n) => ({ ...prior, analysis: estimates[n].analysis }));
  const overview = cyclesReport(done.map((cycle) => ({ ...cycle.results, report: `${cycle.folder}/${REPORT}` })));
  return {
    summary: {},
    failure,
    report: html`${overview}${estimationSection(overall, path.map(Object.fromEntries), "cycle")}`,
  };
}

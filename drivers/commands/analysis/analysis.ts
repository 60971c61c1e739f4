/** `mm5ad 3dvar` and `mm5ad 4dvar`: one analysis, or a row of cycles. */
import { join } from "node:path";
import { nextCycle } from "../../assimilation/cycles.js";
import { METHODS, type Method } from "../../assimilation/method.js";
import type { SavedMinimisation } from "../../assimilation/minimisation.js";
import { FEEDBACK_FILE } from "../../assimilation/observations/feedback/feedback.js";
import { formatMinute } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { copyFileAtomically, writeFileAtomically } from "../../common/files/atomic-file.js";
import { counted, progress } from "../../common/progress.js";
import { html } from "../../reports/html.js";
import { page } from "../../reports/page.js";
import { FORECAST_SETTINGS, openRun } from "../../simulation/run.js";
import { UnphysicalError } from "../../simulation/stability.js";
import { inputsOf, refuseMeaningless, sortObservationFiles } from "../run/analysis-options.js";
import type { AssimilationOptions } from "../run/analysis-options.js";
import { runCommand, type Outcome } from "../run/command-run.js";
import type { OutputFolder } from "../run/output-folder.js";
import { REPORT } from "../run/recorded-run.js";
import type { Conclusion } from "./conclusion.js";
import { AnalysisCycle } from "./cycle.js";
import { readInputs, type Inputs } from "./inputs.js";
import { ANALYSIS_FILE, MINIMISER_FILES } from "./minimise.js";
import { estimationSection } from "./path-sections.js";
import { cyclesReport } from "./reports-page.js";
import { verifyGradient } from "./verify-gradient.js";

export async function analysis(method: Method, options: AssimilationOptions): Promise<void> {
  const files = sortObservationFiles(options);
  const [hasReports, hasGridded] = [files.reports.length > 0, files.gridded.length > 0];
  const defaults = {
    ...((method === "3dvar" || (hasReports && !hasGridded)) && { OBSTIME: [] }),
    BG_TERM: method === "3dvar" || hasReports || options.covariance !== undefined,
  };
  const run = await openRun(options, defaults, FORECAST_SETTINGS);
  const { model, settings } = run;
  refuseMeaningless(method, options, settings, { hasReports, hasGridded });

  const job = {
    command: method,
    title: options.observations ? METHODS[method].title : "4D-Var twin experiment",
    files: new RegExp(MINIMISER_FILES.source + (hasReports ? `|^${FEEDBACK_FILE}$` : "")),
    resume: settings.RESTART,
  };
  let inputs: Inputs, first: AnalysisCycle;
  try {
    inputs = await readInputs(run, method, options, files);
    first = new AnalysisCycle(inputs, run, await inputs.requestFor(run, 0), 0);
  } catch (error) {
    // A run that blows up has failed on good input, and leaves a summary and a report that say so.
    if (!(error instanceof UnphysicalError) || settings.RESTART) throw error;
    return runCommand(run, { ...job, perform: () => Promise.reject(error) });
  }

  try {
    if (settings.CYCLES === 1) first.requireSomethingToFit();
    const saved = first.restartFile.read();
    await runCommand(run, {
      ...job,
      canRestart: (directory) => first.restartFile.canRestart(directory),
      perform(folder) {
        const windowMinutes = (inputs.window * model.timeStep) / 60;
        folder.summarise({ inputs: inputsOf(options), windowMinutes, storage: first.storage });
        if (settings.IFVERIGR) return verifyGradient(first.minimisation.problem);
        if (settings.CYCLES > 1) return runCycles(inputs, first, folder, saved);
        return first.perform(folder, (summary) => folder.summarise(summary), saved);
      },
    });
  } finally {
    first.minimisation.close();
  }
}

/** Each cycle leaves its files and its report in a sub-folder. The last one's analysis is copied to the top. */
async function runCycles(
  inputs: Inputs,
  first: AnalysisCycle,
  folder: OutputFolder,
  saved?: SavedMinimisation,
): Promise<Outcome> {
  const count = first.run.settings.CYCLES;
  const summaries: object[] = [];
  const done: (Pick<Conclusion, "results" | "estimates" | "failure"> & { folder: string })[] = [];
  let cycle = first;
  for (const n of counted("Cycles", count)) {
    const { run, subfolder, restartFile, minimisation } = cycle;
    const title = `${METHODS[inputs.method].title}, cycle ${n + 1} of ${count}`;
    const subtitle = formatMinute(run.weatherCase.start);
    progress(`${title}: ${subtitle}`);
    const record = (entries: object): void => {
      summaries[n] = { start: run.weatherCase.start, folder: subfolder, ...summaries[n], ...entries };
      folder.summarise({ cycles: summaries, ...entries });
    };
    const earlier = n === 0 ? saved : restartFile.readIfValid(folder);
    const performed = await cycle.perform(folder, record, earlier).finally(() => minimisation.close());
    const { summary, report: body, ...conclusion } = performed;
    const { failure } = conclusion;
    record(summary);
    const report = page({ title, subtitle, failure, settings: run.settings, body });
    writeFileAtomically(folder.file(join(subfolder, REPORT)), report);
    done.push({ ...conclusion, folder: subfolder });
    if (failure || n + 1 === count) break;
    const next = nextCycle(run, minimisation.control, inputs.window);
    cycle = new AnalysisCycle(inputs, next.run, await inputs.requestFor(next.run, n + 1, next.background), n + 1);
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
  const parameters = estimationSection(overall, path.map(Object.fromEntries), "cycle");
  return { summary: {}, failure, report: html`${overview}${parameters}` };
}

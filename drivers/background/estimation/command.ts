/** `mm5ad covariance`: the statistics of background error, from forecasts that differ. */
import { InputError } from "../../errors.js";
import { createGrid } from "../../model/grid.js";
import { covarianceReport } from "../../reports/covariance-report.js";
import { progress } from "../../runs/progress.js";
import { conduct, openRun, type RunOptions } from "../../runs/run.js";
import { covarianceOf, loadCovariance } from "../covariance.js";
import { describeVariables } from "../description.js";
import { writeStatistics } from "../statistics-file.js";
import { estimateStatistics } from "./estimate.js";
import { ensemblesIn } from "./forecasts.js";
import { samplesOf, type Sample } from "./samples.js";

export interface CovarianceOptions extends RunOptions {
  /** Minutes. */
  spinUp: number;
}

const FILE = "covariance.json";
/** With fewer independent columns, a standard deviation is uncertain by more than a tenth. */
const FEW_COLUMNS = 50;

export async function estimateCovariance(files: string[], options: CovarianceOptions): Promise<void> {
  if (files.length < 2) throw new InputError("Give at least two forecasts, which must have a time in common.");
  const run = await openRun(options);
  const { domain } = run.weatherCase;
  const grid = createGrid(domain, false);
  const samples: Sample[] = [];
  const times: { date: Date; members: number }[] = [];
  for await (const { date, members } of ensemblesIn(files, run.weatherCase, 60 * options.spinUp)) {
    samples.push(...samplesOf(grid, members));
    times.push({ date, members: members.length });
  }
  if (samples.length === 0) throw new InputError("The forecasts are the same at every time that they share.");

  await conduct(run, {
    command: "covariance",
    title: "Background error",
    files: /^covariance\.json$/,
    async perform(folder) {
      const { statistics, independentColumns, explained, hasHumidity } = estimateStatistics(domain, samples);
      const notes = [];
      if (!hasHumidity) notes.push("The forecasts do not differ in humidity, so its statistics are the defaults.");
      if (independentColumns < FEW_COLUMNS) notes.push("The samples are few, so the statistics are rough.");
      for (const note of notes) progress(note);
      writeStatistics(folder.file(FILE), statistics);
      console.log(`Covariance: ${folder.file(FILE)}, from ${samples.length} difference(s) at ${times.length} time(s)`);

      const summary = {
        samples: samples.length,
        times,
        independentColumns: Math.round(independentColumns),
        levels: statistics.levels,
        variables: describeVariables(statistics, domain.spacing),
        balance: { ...statistics.balance, explained },
        deviations: (await covarianceOf(run, statistics)).deviations(),
        defaultDeviations: (await loadCovariance(run)).deviations(),
        notes,
      };
      return { summary, report: covarianceReport(summary) };
    },
  });
}

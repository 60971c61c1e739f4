/** `mm5ad covariance`: the statistics of background error, from forecasts that differ. */
import { covarianceOf, deviationsOf, loadCovariance } from "../../assimilation/background/covariance.js";
import { describeVariables } from "../../assimilation/background/description.js";
import { estimateStatistics } from "../../assimilation/background/estimation/estimate.js";
import { ensemblesIn } from "../../assimilation/background/estimation/forecasts.js";
import { samplesOf, type Sample } from "../../assimilation/background/estimation/samples.js";
import { writeStatistics } from "../../assimilation/background/statistics-file.js";
import { createGrid } from "../../cases/grid.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { openRun } from "../../simulation/run.js";
import { runCommand, type CommandOptions } from "../run/command-run.js";
import { covarianceReport } from "./report.js";

export interface CovarianceOptions extends CommandOptions {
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

  await runCommand(run, {
    command: "covariance",
    title: "Background error",
    files: /^covariance\.json$/,
    perform(folder) {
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
        deviations: deviationsOf(run.model, covarianceOf(run, statistics)),
        defaultDeviations: deviationsOf(run.model, loadCovariance(run)),
        notes,
      };
      return { summary, report: covarianceReport(summary) };
    },
  });
}

import { InputError } from "../errors.js";
import { createMm5Output } from "../formats/mm5-output.js";
import { createNetcdf } from "../formats/netcdf.js";
import type { FieldWriter, Snapshot } from "../formats/output.js";
import { runForward } from "../model/window.js";
import { forecastReport } from "../reports/forecast-report.js";
import { fieldViews } from "../runs/fields.js";
import type { OutputFolder } from "../runs/output-folder.js";
import { formatDuration, progress } from "../runs/progress.js";
import { conduct, openRun, requireBoundaries, stepsTo, type Outcome, type Run, type RunOptions } from "../runs/run.js";
import { extremesOf, type Extremes } from "./diagnostics.js";
import { stabilityWatch } from "./stability.js";

export interface ForecastOptions extends RunOptions {
  format: "netcdf" | "mm5";
}

/** The report's maps and the lines of progress divide the run into at most this many parts. */
const STAGES = 8;

export async function forecast(options: ForecastOptions): Promise<void> {
  const run = await openRun(options);
  const { model, settings } = run;
  const steps = stepsTo(model, "TIMAX", settings.TIMAX);
  requireBoundaries(model, "TIMAX", steps);
  if (!settings.IFTAPE && options.format === "mm5") throw new InputError("--format mm5 needs IFTAPE = 1.");
  const outputInterval = settings.IFTAPE ? stepsTo(model, "TAPFRQ", settings.TAPFRQ) : steps;

  await conduct(run, {
    command: "forecast",
    title: "Forecast",
    files: options.format === "mm5" ? /^(forecast\.nc|MMOUT_DOMAIN1)$/ : /^forecast\.nc$/,
    async perform(folder) {
      const writers = settings.IFTAPE ? await openWriters(run, folder, options.format) : [];
      try {
        const outcome = integrate(run, steps, outputInterval, writers);
        for (const writer of writers) writer.close();
        return outcome;
      } catch (error) {
        for (const writer of writers) writer.discard();
        throw error;
      }
    },
  });
}

async function openWriters(run: Run, folder: OutputFolder, format: ForecastOptions["format"]): Promise<FieldWriter[]> {
  const { weatherCase, settings } = run;
  const netcdf = await createNetcdf(folder.file("forecast.nc"), weatherCase, { title: "MM5 forecast" });
  return format === "mm5" ? [netcdf, createMm5Output(folder.file("MMOUT_DOMAIN1"), weatherCase, settings)] : [netcdf];
}

function integrate(run: Run, steps: number, outputInterval: number, writers: FieldWriter[]): Outcome {
  const { model, weatherCase } = run;
  const watch = stabilityWatch(run);
  const snapshots: Snapshot[] = [];
  const history: ({ seconds: number } & Extremes)[] = [];

  runForward(model, model.control, steps, (time, vector) => {
    watch(time, vector);
    const seconds = time * model.timeStep;
    const isDue = (interval: number): boolean => time % interval === 0 || time === steps;
    const [isOutput, isStage] = [isDue(outputInterval), isDue(Math.ceil(steps / STAGES))];
    if (!isOutput && !isStage) return;

    const fields = fieldViews(model.outputLayout, vector.slice());
    const extremes = extremesOf(weatherCase.domain, fields);
    history.push({ seconds, ...extremes });
    if (isOutput) for (const writer of writers) writer.append(seconds, fields);
    if (isStage) {
      snapshots.push({ seconds, fields });
      progress(
        `${formatDuration(seconds).padStart(12)}  lowest pressure ${(extremes.lowestPressure / 100).toFixed(1)} hPa,` +
          ` strongest wind ${extremes.strongestWind.toFixed(1)} m/s`,
      );
    }
  });
  return { summary: { steps, history }, report: forecastReport(weatherCase, snapshots, history) };
}

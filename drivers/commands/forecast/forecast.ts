import { dirname } from "node:path";
import { formatDuration } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { openRun, requireBoundaries } from "../../simulation/run.js";
import { runCommand, type CommandOptions } from "../run/command-run.js";
import { startingControl } from "../run/starting-control.js";
import { Integration } from "./integration.js";
import { earlierOutput, MM5_FILES, NETCDF_FILES, type Format } from "./output-files.js";
import { RESTART_FILES, Restarts } from "./restart.js";
import { Schedule } from "./schedule.js";

export interface ForecastOptions extends CommandOptions {
  format: Format;
  initial?: string;
  restart?: string;
}

export async function forecast(options: ForecastOptions): Promise<void> {
  const run = await openRun(options);
  const { model, settings } = run;
  const { format } = options;
  if (!settings.IFTAPE && format === "mm5") throw new InputError("--format mm5 needs IFTAPE = 1.");
  requireBoundaries(model, "TISTEP", 1);
  const schedule = new Schedule(settings, model.maxSteps);
  const end = schedule.steps * model.timeStep;
  if (Math.abs(end - 60 * settings.TIMAX) >= 1) {
    progress(`TIMAX = ${settings.TIMAX} falls between steps, so the run ends at ${formatDuration(end)}.`);
  }

  const { control, file: initial } = await startingControl(run, options.initial);
  const restarts = new Restarts(run, control, schedule);
  const saved = restarts.load(options.restart);
  const earlier = saved?.inPlace
    ? await earlierOutput(run, schedule, dirname(saved.path), saved.records.step)
    : undefined;

  const names = [NETCDF_FILES, RESTART_FILES, ...(format === "mm5" ? [MM5_FILES] : [])];
  await runCommand(run, {
    command: "forecast",
    title: "Forecast",
    files: new RegExp(names.map(({ source }) => source).join("|")),
    resume: saved?.inPlace,
    perform(folder) {
      folder.summarise({ initial, restart: saved?.path });
      return new Integration(run, { control, schedule, format, restarts, saved, earlier }, folder).perform();
    },
  });
}

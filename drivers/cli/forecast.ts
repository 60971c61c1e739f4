import { Option, type Command } from "commander";
import type { ForecastOptions } from "../forecast/forecast.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Examples:
  mm5ad forecast --set TIMAX=720 --set TAPFRQ=180
  mm5ad forecast --case storm --namelist storm/mmlif --format mm5 --out results`;

export function registerForecast(program: Command): void {
  withRunOptions(program.command("forecast"))
    .description("run the model for TIMAX minutes, and write forecast.nc every TAPFRQ")
    .addOption(
      new Option("--format <name>", "mm5 also writes MMOUT_DOMAIN1").choices(["netcdf", "mm5"]).default("netcdf"),
    )
    .addHelpText("after", EXAMPLES)
    .action(async (options: ForecastOptions) => {
      const { forecast } = await import("../forecast/forecast.js");
      await forecast(options);
    });
}

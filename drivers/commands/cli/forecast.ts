import { Option, type Command } from "commander";
import type { ForecastOptions } from "../forecast/forecast.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Times are in minutes. docs/settings.md lists every setting.

Examples:
  mm5ad forecast --set TIMAX=720 --set TAPFRQ=180
  mm5ad forecast --case storm --namelist storm/mmlif --format mm5 --out results
  mm5ad forecast --initial out/4dvar/LAST.nc --set IFPRT=1 --set MASCHK=180
  mm5ad forecast --set IFSAVE=T --out long
  mm5ad forecast --set IFREST=T --set IXTIMR=720 --out long`;

export function registerForecast(program: Command): void {
  withRunOptions(program.command("forecast"))
    .description("run the model for TIMAX minutes, and write forecast.nc every TAPFRQ")
    .addOption(
      new Option("--format <name>", "mm5 also writes MMOUT_DOMAIN1").choices(["netcdf", "mm5"]).default("netcdf"),
    )
    .option("--initial <file>", "start from this state, such as 4dvar's LAST.nc (default: the case's analysis)")
    .option("--restart <file>", "go on from this restart file (default with IFREST: that of IXTIMR in --out)")
    .addHelpText("after", EXAMPLES)
    .action(async (options: ForecastOptions) => (await import("../forecast/forecast.js")).forecast(options));
}

import type { Command } from "commander";
import type { CovarianceOptions } from "../covariance/covariance.js";
import { wholeFrom } from "./numbers.js";
import { withRunOptions } from "./run-options.js";

const HELP = `
Forecasts that are valid at the same time are compared: those of different lengths, or the members of an ensemble.
They must lie on the case's grid, and may be of any date. The analyses read the result with --covariance.

Examples:
  mm5ad covariance --case storm --spin-up 720 runs/*/forecast.nc --out errors
  mm5ad 3dvar --case storm --observations reports.csv --covariance errors/covariance.json`;

export function registerCovariance(program: Command): void {
  withRunOptions(program.command("covariance"))
    .description("estimate the statistics of background error from differences of forecasts")
    .argument("<forecasts...>", "two or more forecast.nc or MMOUT files")
    .option("--spin-up <minutes>", "leave out the start of each forecast", wholeFrom(0), 0)
    .addHelpText("after", HELP)
    .action(async (files: string[], options: CovarianceOptions) =>
      (await import("../covariance/covariance.js")).estimateCovariance(files, options),
    );
}

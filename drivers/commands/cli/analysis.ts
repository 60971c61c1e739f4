import type { Command } from "commander";
import type { AssimilationOptions } from "../run/analysis-options.js";
import { withObservationFileOptions, withOperatorOptions } from "./run-options.js";
import { withRunOptions } from "./run-options.js";

const FOUR_D_EXAMPLES = `
Examples:
  mm5ad 4dvar                             a twin experiment: the case's own run is observed
  mm5ad 4dvar --set OBSTIME=0,180,360 --set ITREND=40 --set NOT_WW=T
  mm5ad 4dvar --set BG_TERM=T --set INCREMENTAL=T --set CYCLES=2
  mm5ad 4dvar --set ESTIMATE=BULK_DRAG_FACTOR --set ADJUST_STATE=F
  mm5ad 4dvar --case storm --namelist storm/mmlif --out results --set RESTART=T --set ITREND=40
  mm5ad 4dvar --case storm --observations MMOUT_DOMAIN1 --cost background.ts
  mm5ad 4dvar --case storm --observations soundings.little_r radar.csv --set INCREMENTAL=T
  mm5ad 4dvar --case storm --observations stations.csv --set CYCLES=4 --set WINDOW=180`;

/** Adds the options that 3D-Var and 4D-Var share. */
function withAnalysisOptions(command: Command): Command {
  return withObservationFileOptions(
    withOperatorOptions(command)
      .option("--covariance <file>", "the background's error statistics, from mm5ad covariance (default: built in)")
      .option("--cost <file...>", "add the function in this file to the cost; repeatable"),
  );
}

export function registerFourDVar(program: Command): void {
  const command = withRunOptions(program.command("4dvar"))
    .description("find the initial state whose forecast best fits observations, by 4D-Var")
    .option(
      "--observations <file...>",
      "LITTLE_R, CSV, forecast.nc, or MM5 input or output (default: observe the case's own run)",
    )
    .option(
      "--initial <file>",
      "the background or first guess (default: the case's analysis, with errors added if it is observed)",
    );
  withAnalysisOptions(command)
    .addHelpText("after", FOUR_D_EXAMPLES)
    .action(async (options: AssimilationOptions) =>
      (await import("../analysis/analysis.js")).analysis("4dvar", options),
    );
}

const THREE_D_EXAMPLES = `
Examples:
  mm5ad 3dvar --case storm --observations soundings.little_r
  mm5ad 3dvar --case storm --observations stations.csv --covariance statistics.json --set WINDOW=60
  mm5ad 3dvar --case storm --observations stations.csv --set CYCLES=4 --out results
  mm5ad forecast --case storm --initial results/LAST.nc`;

export function registerThreeDVar(program: Command): void {
  const command = withRunOptions(program.command("3dvar"))
    .description("correct a background with the observations near its time, by 3D-Var")
    .requiredOption("--observations <file...>", "LITTLE_R, CSV, forecast.nc, or MM5 input or output")
    .option("--initial <file>", "the background (default: the case's analysis)");
  withAnalysisOptions(command)
    .addHelpText("after", THREE_D_EXAMPLES)
    .action(async (options: AssimilationOptions) =>
      (await import("../analysis/analysis.js")).analysis("3dvar", options),
    );
}

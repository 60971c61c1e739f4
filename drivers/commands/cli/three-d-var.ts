import type { Command } from "commander";
import type { AssimilationOptions } from "../run/analysis-options.js";
import { withAnalysisOptions } from "./four-d-var.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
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
    .addHelpText("after", EXAMPLES)
    .action(async (options: AssimilationOptions) => {
      const { analysis } = await import("../analysis/analysis.js");
      await analysis("3dvar", options);
    });
}

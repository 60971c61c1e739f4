import { Option, type Command } from "commander";
import { METHODS } from "../../assimilation/method.js";
import type { ImpactOptions } from "../impact/impact.js";
import { withObservationFileOptions, withOperatorOptions } from "./run-options.js";
import { withRunOptions } from "./run-options.js";

const HELP = `
The forecast is verified TIMAX minutes after the start, by default 720. A BOX is ranges of i,j[,k] from 1, or of
latitude,longitude[,k].

Examples:
  mm5ad impact --case storm --observations soundings.little_r radar.csv --against later/MMINPUT_DOMAIN1
  mm5ad impact --observations stations.csv --against truth/forecast.nc --target 35N-42N,80W-70W --set TIMAX=540`;

export function registerImpact(program: Command): void {
  const command = withRunOptions(program.command("impact"))
    .description("assimilate observations, and find what each one did to the error of the forecast")
    .requiredOption("--observations <file...>", "LITTLE_R or CSV")
    .requiredOption("--against <file>", "the verifying fields: forecast.nc, or MM5 input or output")
    .option("--target <BOX>", "where the error is measured (default: inside the five boundary rings)")
    .addOption(new Option("--method <name>", "of the analysis").choices(Object.keys(METHODS)).default("4dvar"))
    .option("--initial <file>", "the background (default: the case's analysis)")
    .option("--covariance <file>", "the background's error statistics, from mm5ad covariance (default: built in)");
  withObservationFileOptions(withOperatorOptions(command))
    .addHelpText("after", HELP)
    .action(async (options: ImpactOptions) => (await import("../impact/impact.js")).impact(options));
}

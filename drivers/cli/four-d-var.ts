import type { Command } from "commander";
import type { FourDVarOptions } from "../assimilation/four-d-var.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Examples:
  mm5ad 4dvar                             a twin experiment: the case's own run is observed
  mm5ad 4dvar --set OBSTIME=0,180,360 --set ITREND=40 --set NOT_WW=T
  mm5ad 4dvar --case storm --namelist storm/mmlif --out results
  mm5ad 4dvar --case storm --namelist storm/mmlif --out results --set RESTART=T --set ITREND=40
  mm5ad 4dvar --case storm --observations MMOUT_DOMAIN1 --cost background.ts`;

export function registerFourDVar(program: Command): void {
  withRunOptions(program.command("4dvar"))
    .description("find the initial state whose forecast best fits observations, by 4D-Var")
    .option("--observations <file...>", "forecast.nc, or MM5 input or output (default: observe the case's own run)")
    .option("--initial <file>", "the first guess (default: the case's analysis, with errors added if it is observed)")
    .option("--cost <file...>", "add the function in this file to the cost; repeatable")
    .addHelpText("after", EXAMPLES)
    .action(async (options: FourDVarOptions) => {
      const { fourDVar } = await import("../assimilation/four-d-var.js");
      await fourDVar(options);
    });
}

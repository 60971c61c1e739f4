import type { Command } from "commander";
import type { RunOptions } from "../runs/run.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Examples:
  mm5ad 4dvar
  mm5ad 4dvar --set OBSTIME=0,180,360 --set ITREND=40 --set NOT_WW=T
  mm5ad 4dvar --case storm --namelist storm/mmlif --out results`;

export function registerFourDVar(program: Command): void {
  withRunOptions(program.command("4dvar"))
    .description("recover the initial state from observations of a true run: a 4D-Var twin experiment")
    .addHelpText("after", EXAMPLES)
    .action(async (options: RunOptions) => {
      const { fourDVar } = await import("../assimilation/four-d-var.js");
      await fourDVar(options);
    });
}

import type { Command } from "commander";
import type { RunOptions } from "../runs/run.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Examples:
  mm5ad check
  mm5ad check --case storm --namelist storm/mmlif --backend js`;

export function registerCheck(program: Command): void {
  withRunOptions(program.command("check"))
    .description("test the tangent linear and the adjoint over 3 h, for each variable")
    .addHelpText("after", EXAMPLES)
    .action(async (options: RunOptions) => {
      const { check } = await import("../check/check.js");
      await check(options);
    });
}

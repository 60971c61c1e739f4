import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import type { CheckOptions } from "../check/check.js";
import type { FileCheckOptions } from "../check/file-check.js";
import { wholeFrom } from "./numbers.js";
import { withRunOptions } from "./run-options.js";

const EXAMPLES = `
Examples:
  mm5ad check
  mm5ad check --case storm --namelist storm/mmlif --backend js
  mm5ad check --routines
  mm5ad check hadv.ts --size 10`;

const OF_THE_MODEL = ["case", "start", "centre", "namelist", "set", "memory", "scratch"] as const;

type Options = CheckOptions & FileCheckOptions;

export function registerCheck(program: Command): void {
  withRunOptions(program.command("check"))
    .description("test the tangent linear and the adjoint: of the model over 3 h, or of your own functions")
    .argument("[files...]", "TypeScript files in the subset (default: the model)")
    .option("--routines", "test every routine on arguments from a real run, and name the innermost that fails")
    .option("--size <n>", "with files: the extent of the arrays that are made up", wholeFrom(1, 9_999_999))
    .option("--arguments <file>", "with files: a module that exports each function's arguments, under its name")
    .option("--simplified <rules...>", "custom rules that are meant to differ from the true derivative")
    .addHelpText("after", EXAMPLES)
    .action(async (files: string[], options: Options, command: Command) => {
      if (files.length > 0) {
        refuse(options, OF_THE_MODEL, "is for the model, and cannot be used with files");
        const { checkFiles } = await import("../check/file-check.js");
        return checkFiles(files, options);
      }
      refuse(options, ["size", "arguments"], "needs files to check");
      // Compiling every routine as C takes far longer than running it once.
      if (options.routines && command.getOptionValueSource("backend") === "default") options.backend = "js";
      const { check } = await import("../check/check.js");
      await check(options);
    });
}

function refuse(options: Options, names: readonly (keyof Options)[], reason: string): void {
  const given = names.find((name) => options[name] !== undefined);
  if (given) throw new InputError(`--${given} ${reason}.`);
}

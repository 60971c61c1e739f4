import { InvalidArgumentError, Option, type Command } from "commander";

/** Adds the options that all runs of the model share. They parse to `RunOptions`. */
export function withRunOptions(command: Command): Command {
  return command
    .option("--case <dir>", "MMINPUT_DOMAIN1, BDYOUT_DOMAIN1, LOWBDY_DOMAIN1 (default: the built-in idealised storm)")
    .option("--namelist <file>", "settings, as an MM5 mmlif file")
    .option("--set <NAME=VALUE>", "override one setting; repeatable", collect)
    .option("--out <dir>", `where the results go (default: out/${command.name()}, numbered if that is taken)`)
    .option("--overwrite", "replace the results of an earlier run in that folder")
    .addOption(new Option("--backend <name>", "compiled C or JavaScript").choices(["native", "js"]).default("native"))
    .option("--threads <n>", "only 1 in this version", parseThreads, 1)
    .addOption(new Option("--memory <size>").argParser(refuseMemory).hideHelp());
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function parseThreads(text: string): number {
  if (Number(text) !== 1) throw new InvalidArgumentError("This version supports only --threads 1.");
  return 1;
}

function refuseMemory(): never {
  throw new InvalidArgumentError("This version does not support --memory: it keeps the state of every step.");
}

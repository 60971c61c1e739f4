import { InvalidArgumentError, Option, type Command } from "commander";
import { NETWORK_KINDS } from "../osse/network.js";
import type { OsseOptions } from "../osse/osse.js";
import { wholeFrom } from "./numbers.js";
import { collect, withRunOptions } from "./run-options.js";

const HELP = `
Kinds: ${NETWORK_KINDS.join(", ")}.
The window is WINDOW minutes, by default 360.

Examples:
  mm5ad osse --case storm --out results
  mm5ad osse --kinds refractivity,precipitableWater --no-impact
  mm5ad osse --truth IBLTYP=2 --background-error wave --seed 7`;

function parseKinds(text: string, earlier: string[] = []): string[] {
  const kinds = text.split(",").map((name) => {
    const kind = NETWORK_KINDS.find((known) => known.toLowerCase() === name.trim().toLowerCase());
    if (kind) return kind;
    throw new InvalidArgumentError(`The network has no "${name}". It has ${NETWORK_KINDS.join(", ")}.`);
  });
  return [...earlier, ...kinds];
}

export function registerOsse(program: Command): void {
  withRunOptions(program.command("osse"))
    .description("observe a true run that has other physics, assimilate by 3D-Var and 4D-Var, and score the forecasts")
    .option("--kinds <list>", "observe only these kinds, with commas between (default: all)", parseKinds)
    .option("--seed <n>", "of the network, its noise and the background's error", wholeFrom(0), 1)
    .option("--truth <NAME=VALUE>", "a setting of the true run alone; repeatable", collect)
    .addOption(
      new Option("--background-error <source>", "a random draw from the covariance, or a wave that owes nothing to it")
        .choices(["covariance", "wave"])
        .default("covariance"),
    )
    .option("--covariance <file>", "the background's error statistics, from mm5ad covariance (default: built in)")
    .option("--channels <file>", "the satellite's channels (default: built in)")
    .option("--analyses <n>", "how many 3D-Var analyses share the window (default: one every 3 h)", wholeFrom(1))
    .option("--lead <minutes>", "from the window's end to the verification", wholeFrom(1), 360)
    .option("--no-impact", "leave out the impact of each observation")
    .addHelpText("after", HELP)
    .action(async (options: OsseOptions) => (await import("../osse/osse.js")).osse(options));
}

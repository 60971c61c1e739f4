import { Command } from "commander";
import { main } from "../../drivers/commands/cli/main.js";
import { checkSchemes } from "./schemes.js";

/** `mm5ad check` with these arguments, and then every scheme, with their `--backend` and `--simplified`. */
export async function checkBuild(args: string[]): Promise<void> {
  await main(["node", "mm5ad", "check", "--out", "out/build-check", "--overwrite", ...args]);
  if (process.exitCode !== undefined) return;
  const parser = new Command().option("--backend <name>", "", "native").option("--simplified <rules...>");
  await checkSchemes(parser.allowUnknownOption().allowExcessArguments().parse(args, { from: "user" }).opts());
}

import type { Command } from "commander";
import type { SingularVectorsOptions } from "../singular-vectors/singular-vectors.js";
import { positiveUpTo, wholeFrom } from "./numbers.js";
import { withRunOptions } from "./run-options.js";

const HELP = `
The vectors grow for TIMAX minutes, by default 720. A BOX is ranges of i,j[,k] from 1, or of latitude,longitude[,k].
The interior is all that lies inside the five boundary rings.

Examples:
  mm5ad singular-vectors
  mm5ad singular-vectors --case storm --target 45N-55N,0E-15E --set TIMAX=1440 --count 5
  mm5ad singular-vectors --target all,all,8-10 --set IDRY=1 --set ICUPA=1`;

export function registerSingularVectors(program: Command): void {
  withRunOptions(program.command("singular-vectors"))
    .description("the initial perturbations that gain the most total energy in a target region")
    .option("--target <BOX>", "where the final energy counts (default: the interior)")
    .option("--source <BOX>", "where the initial perturbation may lie (default: the interior)")
    .option("--count <n>", "how many vectors to find", wholeFrom(1), 3)
    .option("--iterations <n>", "the most Lanczos iterations", wholeFrom(1), 100)
    .option("--tolerance <share>", "of each residual, as a share of the squared singular value", positiveUpTo(1), 0.01)
    .option("--initial <file>", "linearise about the run from this 4D-Var result, such as LAST.nc")
    .addHelpText("after", HELP)
    .action(async (options: SingularVectorsOptions) =>
      (await import("../singular-vectors/singular-vectors.js")).singularVectors(options),
    );
}

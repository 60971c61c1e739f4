import type { Command } from "commander";
import { PREDICTED } from "../../cases/variables.js";
import type { SensitivityOptions } from "../sensitivity/sensitivity.js";
import { collect, withRunOptions } from "./run-options.js";

const HELP = `
The response is the sum of all that --point, --box and --response name. The default is --point T:11,19.

NAME   ${PREDICTED.map(({ name }) => name).join(" ")} RAIN_CON RAIN_NON, or SLP (sea-level pressure), VORTICITY, RAIN (both kinds),
       ENERGY (of the forecast's error against a file)
PLACE  i,j,k from 1, with i north, j east and k down; or latitude,longitude,k as in 48.2N,19.6W,5. A box has ranges.
       Without k, a point is in the lowest layer and a box has all layers. Without PLACE, a box is the whole domain.
TIMES  minutes, by default TIMAX. 360,720 adds the values at two times; 360-720 is the change between them.

Examples:
  mm5ad sensitivity --point T:11,19,10 --verify
  mm5ad sensitivity --point SLP:51.3N,8.2E@1440 --case storm --namelist storm/mmlif
  mm5ad sensitivity --box RAIN:45N-55N,10W-5E@360-720
  mm5ad sensitivity --box ENERGY:6-20,6-25 --against truth/forecast.nc
  mm5ad sensitivity --response my.ts@360,720 --initial out/4dvar/LAST.nc`;

export function registerSensitivity(program: Command): void {
  withRunOptions(program.command("sensitivity"))
    .description(
      "the gradient of a measure of the forecast with respect to the initial state, boundaries and parameters",
    )
    .option("--point <NAME:PLACE[@TIMES]>", "a value at one point; repeatable", collect)
    .option("--box <NAME[:PLACE][@TIMES]>", "a mean over a box; repeatable", collect)
    .option("--response <FILE[@TIMES]>", "your own function of the forecast, in the subset; repeatable", collect)
    .option("--against <file>", "the fields from which errors are measured: a forecast.nc or MMOUT file")
    .option("--initial <file>", "linearise about the run from this 4D-Var result, such as LAST.nc")
    .option("--verify", "perturb along the gradient, and compare its prediction with the nonlinear model")
    .addHelpText("after", HELP)
    .action(async (options: SensitivityOptions) =>
      (await import("../sensitivity/sensitivity.js")).sensitivity(options),
    );
}

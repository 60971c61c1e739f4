import { Command, CommanderError } from "commander";
import { InputError } from "../../common/errors.js";
import { VERSION } from "../../common/version.js";
import { showProgress } from "../run/terminal.js";
import { registerFourDVar, registerThreeDVar } from "./analysis.js";
import { registerCheck } from "./check.js";
import { registerCovariance } from "./covariance.js";
import { registerForecast } from "./forecast.js";
import { registerGenerate } from "./generate.js";
import { registerImpact } from "./impact.js";
import { registerOsse } from "./osse.js";
import { registerPrepare } from "./prepare.js";
import { registerSensitivity } from "./sensitivity.js";
import { registerSingularVectors } from "./singular-vectors.js";

const FAILED = 1;
const BAD_INPUT = 2;

const EPILOGUE = `
Examples:
  mm5ad 4dvar                             a twin experiment on the built-in idealised storm
  mm5ad prepare era5.nc --out storm       a case from data on pressure levels
  mm5ad forecast --case storm --namelist storm/mmlif
  mm5ad sensitivity --point T:11,19,10    what one forecast temperature depends on
  mm5ad check --help

Exit status: 0 done, 1 a failed check or run, 2 bad input or usage.
Set MM5AD_DEBUG=1 to see where an error arose.`;

/** Runs one command line. Each command loads its driver only when it runs, so that help is quick. */
export async function main(argv: string[]): Promise<void> {
  const program = new Command("mm5ad")
    .description("The MM5 weather model with its generated tangent linear and adjoint.")
    .version(VERSION)
    .addHelpText("after", EPILOGUE)
    .exitOverride();
  registerGenerate(program);
  registerCheck(program);
  registerPrepare(program);
  registerForecast(program);
  registerSensitivity(program);
  registerSingularVectors(program);
  registerCovariance(program);
  registerImpact(program);
  registerOsse(program);
  registerFourDVar(program);
  registerThreeDVar(program);

  for (const stream of [process.stdout, process.stderr]) stream.on("error", ignoreClosedPipe);
  showProgress();
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = report(error);
  }
}

/** Prints the error, unless commander has, and returns the exit status. */
function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  console.error(error instanceof Error && !process.env.MM5AD_DEBUG ? `error: ${error.message}` : error);
  return error instanceof InputError ? BAD_INPUT : FAILED;
}

function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== "EPIPE") throw error;
}

/** Saves a minimisation, and takes it up again. */
import { existsSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../errors.js";
import { digest, readRestartFile, writeRestartFile, type Experiment } from "../formats/restart-file.js";
import type { LbfgsState } from "../minimisers/lbfgs.js";
import { createFrame } from "../model/frame.js";
import type { Iteration } from "../reports/results.js";
import { fingerprintOf } from "../runs/fingerprint.js";
import { folderToResume, summaryIn, type OutputFolder } from "../runs/output-folder.js";
import { progress } from "../runs/progress.js";
import type { Run } from "../runs/run.js";
import { OPARAM } from "../settings/groups/output.js";
import type { CostEvaluation } from "./cost-function.js";
import type { Inputs } from "./inputs.js";

export const COMMAND = "4dvar";
const FILE = "minimiser.restart";

/** The settings that have no bearing on the iterates. */
const FREE = [
  ...(["RESTART", "ITREND", "MSSPATH", "MSS_INTV", "IFWDRUN", "ICOEFFNT", "TIMAX"] as const),
  ...(Object.keys(OPARAM) as (keyof typeof OPARAM)[]),
];

/** A minimisation so far. */
export interface Minimisation {
  state: LbfgsState<CostEvaluation>;
  /** The guess first, and `state` last. */
  iterations: Iteration[];
}

interface Header {
  iterations: Iteration[];
  corrections: number;
}

export class RestartFile {
  private readonly experiment: Experiment;

  constructor(
    private readonly run: Run,
    { observations, initial, userTerms }: Inputs,
  ) {
    const frame = createFrame(run.weatherCase.domain.pStar.shape);
    const fingerprint = {
      ...fingerprintOf(run, FREE),
      ...(run.settings.ADJUST_BDY && { "order of the boundary points": digest(frame.y, frame.x) }),
      ...(observations && { "--observations": digest(...observations.values()) }),
      ...(initial && { "--initial": digest(initial) }),
      ...Object.fromEntries(userTerms.map(({ name, source }) => [`cost term ${name}`, digest(source)])),
      // Their order decides the rounding of their sum.
      "the list of --cost terms": userTerms.map(({ name }) => name).join(", ") || "empty",
    };
    this.experiment = { command: COMMAND, fingerprint };
  }

  /** What RESTART resumes. Returns nothing if the run is to start from the guess. */
  read(): Minimisation | undefined {
    const { options, settings } = this.run;
    const directory = folderToResume(COMMAND, options.out);
    const path = resolve(directory, settings.MSSPATH, FILE);
    if (!settings.RESTART) {
      // Within its own folder a run is guarded already.
      if (nameWithin(directory, path) || options.overwrite || !existsSync(path)) return undefined;
      throw new InputError(`${path} is another run's. Set RESTART = T or another MSSPATH, or add --overwrite.`);
    }
    if (!existsSync(path)) {
      if (!endedBeforeSaving(directory)) {
        throw new InputError(`RESTART = T, but there is no ${path}. Give the --out and MSSPATH of the run to resume.`);
      }
      progress(`The run in ${directory} ended before its first iteration, so it starts again.`);
      return undefined;
    }

    const { header, arrays } = readRestartFile<Header>(path, this.experiment);
    const { iterations } = header;
    const iteration = iterations.length - 1;
    if (iteration > settings.ITREND) {
      throw new InputError(`ITREND = ${settings.ITREND}, but ${path} is already at iteration ${iteration}.`);
    }
    const { cost, terms, evaluations } = iterations[iteration];
    const { x, gradient, controlGradient } = arrays;
    const corrections = Array.from({ length: header.corrections }, (_, n) => ({
      s: arrays[`s${n}`],
      y: arrays[`y${n}`],
    }));
    const evaluation = { cost, terms, gradient, controlGradient };
    progress(`Resuming after iteration ${iteration}, from ${path}`);
    return { iterations, state: { iteration, evaluations, x, evaluation, corrections } };
  }

  write(folder: OutputFolder, { state, iterations }: Minimisation): void {
    const { x, evaluation, corrections } = state;
    const arrays: Record<string, Float64Array> = {
      x,
      gradient: evaluation.gradient,
      controlGradient: evaluation.controlGradient,
    };
    corrections.forEach(({ s, y }, n) => Object.assign(arrays, { [`s${n}`]: s, [`y${n}`]: y }));
    const path = resolve(folder.directory, this.run.settings.MSSPATH, FILE);
    const name = nameWithin(folder.directory, path);
    const header: Header = { iterations, corrections: corrections.length };
    writeRestartFile(name ? folder.file(name) : path, this.experiment, { header, arrays });
  }
}

function nameWithin(directory: string, path: string): string | undefined {
  const name = relative(directory, path);
  return name.startsWith(`..${sep}`) || isAbsolute(name) ? undefined : name;
}

function endedBeforeSaving(directory: string): boolean {
  const summary = summaryIn(directory);
  return summary?.command === COMMAND && summary.status !== "done" && !existsSync(join(directory, "ITER.0001.nc"));
}

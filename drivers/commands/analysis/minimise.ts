/** The loop of iterations, with the files that it leaves behind. */
import { join } from "node:path";
import type { CostFunction } from "../../assimilation/cost/cost-function.js";
import { limitOf, startAtGuess, type Minimisation, type Solver, type State } from "../../assimilation/solvers.js";
import { counted, progress } from "../../common/progress.js";
import { writeControlFile, type ControlFileOptions } from "../../simulation/control-file.js";
import type { Run } from "../../simulation/run.js";
import type { OutputFolder } from "../run/output-folder.js";
import { interruptibly } from "./interruption.js";
import type { RestartFile } from "./restart.js";

export const ANALYSIS_FILE = "LAST.nc";
/** The names of all files that a minimisation writes. */
export const MINIMISER_FILES = /^((ITER|GRAD)\.\d+|LAST)\.nc$|minimiser\.restart$/;

export interface Task {
  run: Run;
  costFunction: CostFunction;
  solver: Solver;
  restartFile: RestartFile;
  /** The sub-folder of its files, if it is one cycle of several. */
  cycle?: string;
  /** Is told of each iteration, the guess first. */
  record(iterations: Minimisation["iterations"]): void;
  /** What all its netCDF files have in common. The title is the method's name. */
  files: ControlFileOptions & { title: string };
}

export interface Ending extends Minimisation {
  stopped: `${ReturnType<typeof limitOf>} reached` | "no step lowers the cost" | "interrupted";
}

/** What a run that has ended so fails with, if anything. */
export function failureOf({ stopped, state }: Ending): string | undefined {
  if (stopped !== "interrupted") return undefined;
  return `Interrupted after iteration ${state.iteration}. To go on, repeat the command with --set RESTART=T.`;
}

export class Minimiser {
  constructor(
    private readonly task: Task,
    private readonly folder: OutputFolder,
  ) {}

  /** Iterates from the guess, or from where an earlier run got to. Whatever stops it, the state is saved. */
  minimise(earlier?: Minimisation): Promise<Ending> {
    const { run, costFunction, restartFile } = this.task;
    const limit = limitOf(run.settings);
    return interruptibly(async (isInterrupted) => {
      let present = earlier ?? startAtGuess(costFunction);
      if (!earlier) restartFile.write(this.folder, present);
      this.log(present);
      let saved = present;
      let stopped: Ending["stopped"] = `${limit} reached`;
      for (const done of counted("Minimisation", run.settings[limit], present.state.iteration)) {
        const next = (await isInterrupted()) ? "interrupted" : await this.iterate(present);
        if (typeof next === "string") {
          stopped = next;
          break;
        }
        present = next;
        if ((done + 1) % run.settings.MSS_INTV === 0) restartFile.write(this.folder, (saved = present));
      }
      if (saved !== present) restartFile.write(this.folder, present);
      if (stopped !== "interrupted") await this.writeState(ANALYSIS_FILE, present.state, "analysis");
      progress(`Stopped: ${stopped}.`);
      return { ...present, stopped };
    });
  }

  private async iterate(last: Minimisation): Promise<Minimisation | "no step lowers the cost"> {
    const next = this.task.solver.advance(last);
    if (!next) return "no step lowers the cost";
    const { state } = next;
    const number = String(state.iteration).padStart(4, "0");
    const [iterate, gradient] = [`ITER.${number}.nc`, `GRAD.${number}.nc`];
    this.folder.announce(this.named(iterate), this.named(gradient));
    await this.writeState(iterate, state, "iterate");
    await this.write(gradient, state, state.evaluation.controlGradient, {
      title: "gradient",
      parameters: this.task.costFunction.transform.parametersAt !== undefined,
      gradientOf: { name: "cost", units: "1" },
    });
    this.log(next);
    return next;
  }

  private log({ state, iterations }: Minimisation): void {
    const { settings } = this.task.run;
    const { cost, gradientNorm } = iterations[state.iteration];
    this.task.record(iterations);
    const count = `${state.iteration}/${settings[limitOf(settings)]}`.padStart(7);
    progress(`iteration ${count}  cost ${cost.toExponential(4)}  gradient norm ${gradientNorm.toExponential(4)}`);
  }

  private named(file: string): string {
    return join(this.task.cycle ?? "", file);
  }

  private writeState(name: string, state: State, title: string): Promise<void> {
    return this.write(name, state, this.task.costFunction.transform.toControl(state.x), { title });
  }

  private write(name: string, state: State, vector: Float64Array, options: ControlFileOptions): Promise<void> {
    const { run, files } = this.task;
    return writeControlFile(this.folder.file(this.named(name)), run, vector, {
      ...files,
      ...options,
      title: `${files.title} ${options.title}`,
      attributes: { ...files.attributes, iteration: state.iteration, cost: state.evaluation.cost },
    });
  }
}

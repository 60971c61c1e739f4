/** The loop of iterations, with the files that it leaves behind. */
import { startLbfgs, stepLbfgs } from "../minimisers/lbfgs.js";
import { norm } from "../minimisers/vectors.js";
import type { Iteration } from "../reports/results.js";
import { writeControlFile, type ControlFileOptions } from "../runs/control-file.js";
import type { OutputFolder } from "../runs/output-folder.js";
import { progress } from "../runs/progress.js";
import type { Run } from "../runs/run.js";
import type { CostEvaluation } from "./cost-function.js";
import type { Experiment } from "./experiment.js";
import { interruptibly } from "./interruption.js";
import type { Minimisation, RestartFile } from "./restart.js";

type State = Minimisation["state"];

export interface Ending extends Minimisation {
  stopped: "ITREND reached" | "no step lowers the cost" | "interrupted";
}

export class Minimiser {
  constructor(
    private readonly run: Run,
    private readonly experiment: Experiment,
    private readonly folder: OutputFolder,
    private readonly restartFile: RestartFile,
  ) {}

  /** Iterates from the guess, or from where an earlier run got to. Whatever stops it, the state is saved. */
  minimise(earlier?: Minimisation): Promise<Ending> {
    const { ITREND, MSS_INTV } = this.run.settings;
    return interruptibly(async (isInterrupted) => {
      let present = earlier ?? this.start();
      this.log(present);
      let saved = present;
      let stopped: Ending["stopped"] | undefined;
      while (present.state.iteration < ITREND) {
        const next = (await isInterrupted()) ? "interrupted" : await this.iterate(present);
        if (typeof next === "string") {
          stopped = next;
          break;
        }
        present = next;
        if (present.state.iteration % MSS_INTV === 0) this.restartFile.write(this.folder, (saved = present));
      }
      if (saved !== present) this.restartFile.write(this.folder, present);
      if (stopped !== "interrupted") await this.writeState("LAST.nc", present.state, "4D-Var analysis");
      return { ...present, stopped: stopped ?? "ITREND reached" };
    });
  }

  private start(): Minimisation {
    const { costFunction } = this.experiment;
    const state = startLbfgs((x) => costFunction.evaluateOrFail(x), new Float64Array(costFunction.transform.size));
    const start = { state, iterations: [recordOf(state)] };
    this.restartFile.write(this.folder, start);
    return start;
  }

  private async iterate({ state: last, iterations }: Minimisation): Promise<Minimisation | "no step lowers the cost"> {
    const state = stepLbfgs(this.trial, last, this.experiment.precondition);
    if (!state) return "no step lowers the cost";
    const number = String(state.iteration).padStart(4, "0");
    const [iterate, gradient] = [`ITER.${number}.nc`, `GRAD.${number}.nc`];
    this.folder.announce(iterate, gradient);
    await this.writeState(iterate, state, "4D-Var iterate");
    await this.write(gradient, state, state.evaluation.controlGradient, {
      title: "4D-Var gradient",
      gradientOf: { name: "cost", units: "1" },
    });
    const next = { state, iterations: [...iterations, recordOf(state)] };
    this.log(next);
    return next;
  }

  private readonly trial = (x: Float64Array): CostEvaluation => {
    const evaluation = this.experiment.costFunction.evaluate(x);
    if (evaluation.fault) progress(`Shortening a trial step. ${evaluation.fault.message.split("\n")[0]}`);
    return evaluation;
  };

  private log({ state, iterations }: Minimisation): void {
    const { cost, gradientNorm } = iterations[state.iteration];
    this.folder.summarise({ iterations });
    const count = `${state.iteration}/${this.run.settings.ITREND}`.padStart(7);
    progress(`iteration ${count}  cost ${cost.toExponential(4)}  gradient norm ${gradientNorm.toExponential(4)}`);
  }

  private writeState(name: string, state: State, title: string): Promise<void> {
    return this.write(name, state, this.experiment.costFunction.transform.toControl(state.x), { title });
  }

  private write(name: string, state: State, vector: Float64Array, options: ControlFileOptions): Promise<void> {
    return writeControlFile(this.folder.file(name), this.run, vector, {
      ...options,
      attributes: { iteration: state.iteration, cost: state.evaluation.cost },
      ...this.experiment.ownParts,
    });
  }
}

function recordOf({ evaluations, evaluation: { cost, gradient, terms } }: State): Iteration {
  return { cost, gradientNorm: norm(gradient), terms, evaluations };
}

import { taylorTest } from "../../ad-transform/verify/taylor.js";
import { presentCheck } from "../check/outcome.js";
import { RunError } from "../errors.js";
import { createNetcdf, type NetcdfOptions } from "../formats/netcdf.js";
import type { Snapshot } from "../formats/output.js";
import { startLbfgs, stepLbfgs, type LbfgsState } from "../minimisers/lbfgs.js";
import { dot, norm } from "../minimisers/vectors.js";
import { assimilationReport, type Iteration } from "../reports/assimilation-report.js";
import { fieldViews, rms } from "../runs/fields.js";
import type { OutputFolder } from "../runs/output-folder.js";
import { progress } from "../runs/progress.js";
import { conduct, FORECAST_SETTINGS, openRun, type Outcome, type Run, type RunOptions } from "../runs/run.js";
import type { CostEvaluation, CostFunction } from "./cost-function.js";
import { observingPlan, TwinExperiment } from "./twin-experiment.js";

type State = LbfgsState<CostEvaluation>;

export async function fourDVar(options: RunOptions): Promise<void> {
  const run = await openRun(options, { ITREND: 20 }, FORECAST_SETTINGS);
  const plan = observingPlan(run);
  await conduct(run, {
    command: "4dvar",
    title: "4D-Var twin experiment",
    files: /^((ITER|GRAD)\.\d+|LAST)\.nc$/,
    perform(folder) {
      const twin = new TwinExperiment(run, plan);
      return run.settings.IFVERIGR ? verifyGradient(twin.costFunction) : assimilate(run, twin, folder);
    },
  });
}

async function assimilate(run: Run, twin: TwinExperiment, folder: OutputFolder): Promise<Outcome> {
  const { model, settings, weatherCase } = run;
  const { evaluate, transform } = twin.costFunction;
  const guessErrors = twin.errorsOf(twin.guess);
  const iterations: Iteration[] = [];

  const log = ({ iteration, evaluations, evaluation: { cost, gradient, terms } }: State): void => {
    const gradientNorm = norm(gradient);
    iterations.push({ cost, gradientNorm, terms, evaluations });
    folder.summarise({ iterations });
    const count = `${iteration}/${settings.ITREND}`.padStart(7);
    progress(`iteration ${count}  cost ${cost.toExponential(4)}  gradient norm ${gradientNorm.toExponential(4)}`);
  };
  const save = async (name: string, state: State, vector: Float64Array, options: NetcdfOptions): Promise<void> => {
    const attributes = { iteration: state.iteration, cost: state.evaluation.cost };
    const writer = await createNetcdf(folder.file(name), weatherCase, { ...options, attributes });
    writer.append(0, fieldViews(model.fieldLayout, vector));
    writer.close();
  };

  let state = startLbfgs(evaluate, new Float64Array(transform.size));
  if (!Number.isFinite(norm(state.evaluation.gradient))) throw new RunError("The gradient at the guess is not finite.");
  log(state);
  while (state.iteration < settings.ITREND) {
    const next = stepLbfgs(evaluate, state, twin.precondition);
    if (!next) break;
    state = next;
    const number = String(state.iteration).padStart(4, "0");
    await save(`ITER.${number}.nc`, state, transform.toControl(state.x), { title: "4D-Var iterate" });
    await save(`GRAD.${number}.nc`, state, state.evaluation.controlGradient, {
      title: "4D-Var gradient",
      gradientOf: { name: "cost", units: "1" },
    });
    log(state);
  }
  const stopped = state.iteration < settings.ITREND ? "no step lowers the cost" : "ITREND reached";
  progress(`Stopped: ${stopped}.`);

  const analysis = transform.toControl(state.x);
  await save("LAST.nc", state, analysis, { title: "4D-Var analysis" });
  const errors = { guess: guessErrors, analysis: twin.errorsOf(analysis) };
  return {
    summary: { stopped, rmsError: { guess: initialRms(errors.guess), analysis: initialRms(errors.analysis) } },
    report: assimilationReport(weatherCase.domain, model.fieldLayout, iterations, errors),
  };
}

function initialRms([{ fields }]: Snapshot[]): Record<string, number> {
  return Object.fromEntries(Object.entries(fields).map(([name, { data }]) => [name, rms(data)]));
}

/** The Taylor test of the cost at the guess, along its gradient. */
function verifyGradient({ evaluate, transform }: CostFunction): Outcome {
  const point = new Float64Array(transform.size);
  const { gradient } = evaluate(point);
  const length = norm(gradient);
  const subject = {
    point,
    inputs: [{ name: "x", offset: 0, length: transform.size }],
    outputs: [{ name: "cost", offset: 0, length: 1 }],
    evaluate: (x: Float64Array) => Float64Array.of(evaluate(x).cost),
    tangent: (dx: Float64Array) => Float64Array.of(dot(gradient, dx)),
  };
  return presentCheck(taylorTest(subject, { direction: gradient.map((value) => value / length) }));
}

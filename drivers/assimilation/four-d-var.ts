import { InputError } from "../errors.js";
import type { Snapshot } from "../formats/output.js";
import { VECTORS_KEPT } from "../minimisers/lbfgs.js";
import { difference } from "../minimisers/vectors.js";
import type { Part } from "../model/layout.js";
import { Trajectory } from "../model/window.js";
import { assimilationReport } from "../reports/assimilation-report.js";
import { boundaryOnGrid } from "../runs/control-file.js";
import { rms } from "../runs/fields.js";
import { progress } from "../runs/progress.js";
import { conduct, FORECAST_SETTINGS, openRun, type Outcome, type Run, type RunOptions } from "../runs/run.js";
import { Experiment } from "./experiment.js";
import { readInputs, type InputFiles } from "./inputs.js";
import { Minimiser, type Ending } from "./minimise.js";
import { COMMAND, RestartFile } from "./restart.js";
import { verifyGradient } from "./verify-gradient.js";

/** The observations, the runs from the guess and the analysis, and the errors of both. */
const VECTORS_PER_TIME = 5;

export type FourDVarOptions = RunOptions & InputFiles;

export async function fourDVar(options: FourDVarOptions): Promise<void> {
  const run = await openRun(options, {}, FORECAST_SETTINGS);
  const { model, settings } = run;
  if (settings.RESTART && settings.IFVERIGR) {
    throw new InputError("IFVERIGR = 1 checks the gradient at the guess, and resumes nothing. Set RESTART = F.");
  }
  const inputs = await readInputs(run, options);
  const restartFile = new RestartFile(run, inputs);
  const earlier = settings.IFVERIGR ? undefined : restartFile.read();
  const adjusted = settings.ADJUST_BDY ? model.controlLayout : model.fieldLayout;
  const vectors = VECTORS_KEPT + VECTORS_PER_TIME * inputs.plan.times.length;
  const reserved = vectors * adjusted.size * Float64Array.BYTES_PER_ELEMENT;
  const trajectory = new Trajectory(model, inputs.window, { ...options, reserved });

  await conduct(run, {
    command: COMMAND,
    title: inputs.observations ? "4D-Var" : "4D-Var twin experiment",
    files: /^((ITER|GRAD)\.\d+|LAST)\.nc$|minimiser\.restart$/,
    resume: settings.RESTART,
    async perform(folder) {
      const { observations, initial, cost } = options;
      folder.summarise({ inputs: { observations, initial, cost }, storage: trajectory.usage });
      const experiment = new Experiment(run, inputs, trajectory);
      if (settings.IFVERIGR) return verifyGradient(experiment.costFunction);
      return conclude(run, experiment, await new Minimiser(run, experiment, folder, restartFile).minimise(earlier));
    },
  }).finally(() => trajectory.close());
}

function conclude(run: Run, experiment: Experiment, { state, iterations, stopped }: Ending): Outcome {
  progress(`Stopped: ${stopped}.`);
  const { guess, reference } = experiment;
  const analysis = experiment.costFunction.transform.toControl(state.x);
  const errors = experiment.errorsOf(analysis);
  const rmsError = {
    guess: { ...rmsOf(errors.guess[0]), ...tendencyErrors(run, experiment, guess) },
    analysis: { ...rmsOf(errors.analysis[0]), ...tendencyErrors(run, experiment, analysis) },
  };
  const rmsDeparture = errors.guess.map((before, n) => ({
    minutes: before.seconds / 60,
    guess: rmsOf(before),
    analysis: rmsOf(errors.analysis[n]),
  }));
  return {
    summary: { stopped, ...(reference === "truth" && { rmsError }), rmsDeparture },
    report: assimilationReport(run.weatherCase.domain, run.model.fieldLayout, iterations, errors, reference),
    failure:
      stopped === "interrupted"
        ? `Interrupted after iteration ${state.iteration}. To go on, repeat the command with --set RESTART=T.`
        : undefined,
  };
}

/** By variable, leaving out those that the observations lack. */
function rmsOf({ fields }: Snapshot): Record<string, number> {
  const values = Object.entries(fields).map(([name, { data }]) => [name, rms(data)] as const);
  return Object.fromEntries(values.filter(([, value]) => !Number.isNaN(value)));
}

/** The rms errors of adjusted tendencies on the outermost ring, over the intervals that the window reaches. */
function tendencyErrors({ model, settings, weatherCase }: Run, experiment: Experiment, control: Float64Array): object {
  const errors = difference(control, model.control);
  const intervals = weatherCase.boundaries.filter(({ start }) => start < experiment.windowSeconds).length;
  const parts = settings.ADJUST_BDY ? model.controlLayout.ofKind("boundary") : [];
  const onEdge = (part: Part): Float64Array => {
    const { data, shape, stride } = boundaryOnGrid(weatherCase.domain, part, errors);
    const [ny, nx] = shape.slice(-2);
    const isEdge = (at: number): boolean => (Math.floor(at / nx) % ny) % (ny - 1) === 0 || (at % nx) % (nx - 1) === 0;
    return data.subarray(0, intervals * stride[0]).filter((_, at) => isEdge(at));
  };
  return Object.fromEntries(parts.map((part) => [part.name, rms(onEdge(part))]));
}

import type { Part } from "../../algebra/layout.js";
import { VECTORS_KEPT } from "../../algebra/lbfgs.js";
import { difference } from "../../algebra/vectors.js";
import { lbfgsSolver } from "../../assimilation/solvers.js";
import type { Snapshot } from "../../cases/output.js";
import { html } from "../../reports/html.js";
import { boundaryOnGrid } from "../../simulation/control-file.js";
import { rms } from "../../simulation/fields.js";
import { FORECAST_SETTINGS, openRun, type Run } from "../../simulation/run.js";
import { Trajectory } from "../../simulation/window.js";
import {
  inputsOf,
  refuseWithoutReports,
  sortObservationFiles,
  type AssimilationOptions,
} from "../run/analysis-options.js";
import { conduct, type Outcome } from "../run/command-run.js";
import { assimilationReport } from "./assimilation-report.js";
import { estimationSection } from "./estimation-report.js";
import { Experiment } from "./experiment.js";
import { readInputs, type Inputs } from "./inputs.js";
import { failureOf, Minimiser, MINIMISER_FILES, type Ending, type Task } from "./minimise.js";
import { RestartFile } from "./restart.js";
import { verifyGradient } from "./verify-gradient.js";

/** The observations, the runs from the guess and the analysis, and the errors of both. */
const VECTORS_PER_TIME = 5;

export async function fourDVar(options: AssimilationOptions): Promise<void> {
  const files = sortObservationFiles(options);
  if (files.reports.length === 0) return assimilateFields(options);
  const { analyseFiles } = await import("./analyse-files.js");
  return analyseFiles("4dvar", options, files);
}

/** A twin experiment, or observations on the grid. */
async function assimilateFields(options: AssimilationOptions): Promise<void> {
  const run = await openRun(options, {}, FORECAST_SETTINGS);
  const { model, settings } = run;
  refuseWithoutReports(options, settings);
  const inputs = await readInputs(run, options);
  const restartFile = new RestartFile(run, "4dvar", inputs.fingerprint);
  const earlier = restartFile.read();
  const adjusted = settings.ADJUST_BDY ? model.controlLayout : model.fieldLayout;
  const vectors = VECTORS_KEPT + VECTORS_PER_TIME * inputs.plan.times.length;
  const reserved = vectors * adjusted.size * Float64Array.BYTES_PER_ELEMENT;
  const trajectory = new Trajectory(model, inputs.window, { ...options, reserved });

  await conduct(run, {
    command: "4dvar",
    title: inputs.observations ? "4D-Var" : "4D-Var twin experiment",
    files: MINIMISER_FILES,
    resume: settings.RESTART,
    canRestart: (directory) => restartFile.canRestart(directory),
    async perform(folder) {
      folder.summarise({ inputs: inputsOf(options), storage: trajectory.usage });
      const experiment = new Experiment(run, inputs, trajectory);
      const { costFunction, precondition, ownParts } = experiment;
      if (settings.IFVERIGR) return verifyGradient(costFunction);
      const task: Task = {
        ...{ run, costFunction, restartFile },
        solver: lbfgsSolver(costFunction, precondition),
        files: { title: "4D-Var", ...ownParts },
        record: (iterations) => folder.summarise({ iterations }),
      };
      return conclude(run, inputs, experiment, await new Minimiser(task, folder).minimise(earlier));
    },
  }).finally(() => trajectory.close());
}

function conclude(run: Run, { estimation }: Inputs, experiment: Experiment, ending: Ending): Outcome {
  const { state, iterations, stopped } = ending;
  const { model, weatherCase } = run;
  const { guess, reference, weights } = experiment;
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
  const isTwin = reference === "truth";
  const parameters = estimation.conclude(guess, analysis, state.evaluation, isTwin ? model.control : undefined);
  return {
    summary: {
      stopped,
      ...(isTwin && { rmsError }),
      rmsDeparture,
      weights,
      ...(parameters.length > 0 && { parameters }),
    },
    report: html`${assimilationReport(weatherCase.domain, model.fieldLayout, iterations, errors, reference)}
    ${estimationSection(
      parameters,
      iterations.map((iteration) => iteration.parameters!),
    )}`,
    failure: failureOf(ending),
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

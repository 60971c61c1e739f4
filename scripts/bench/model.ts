/** Times the forward model, the tangent linear and the adjoint on built-in grids. */
import type { Vector } from "../../drivers/algebra/vector.js";
import { idealisedStorm } from "../../drivers/cases/idealised-storm.js";
import { progress } from "../../drivers/common/progress.js";
import { createModel } from "../../drivers/simulation/bind-model.js";
import type { Backend, Model, ParameterRole } from "../../drivers/simulation/model.js";
import type { Run as CaseRun } from "../../drivers/simulation/run.js";
import { loadSettings } from "../../drivers/simulation/settings/settings.js";
import { Window } from "../../drivers/simulation/window.js";
import { callAlone } from "./processes.js";
import { bestTimes, type Effort } from "./timing.js";

export interface Grid {
  ny: number;
  nx: number;
  nz: number;
  /** m */
  spacing: number;
  /** s */
  timeStep: number;
}

export const GRIDS = {
  small: { ny: 26, nx: 31, nz: 10, spacing: 120e3, timeStep: 360 },
  large: { ny: 76, nx: 91, nz: 23, spacing: 40e3, timeStep: 120 },
} satisfies Record<string, Grid>;

/** Full physics is Blackadar's boundary layer, Grell's cumulus and simple ice. */
const PHYSICS = { standard: [], full: ["IBLTYP=2", "ICUPA=3", "IMPHYS=4"] };

export type Size = keyof typeof GRIDS;
export type Physics = keyof typeof PHYSICS;

export interface Setup {
  grid: Grid;
  physics: Physics;
  backend: Backend;
  threads: number;
  steps: number;
}

export const RUNS = ["forward", "tangent", "adjoint"] as const;
export type Run = (typeof RUNS)[number];
export type Times = Record<Run, number>;
export type Timing = { case: string; backend: Backend; threads: number; points: number; steps: number } & ModelTimes;

export const caseName = (physics: Physics, size: Size): string => `idealised-${physics}-${size}`;
export const pointsOf = ({ ny, nx, nz }: Grid): number => ny * nx * nz;

/** Nanoseconds a point and step. */
export const unitCost = (timing: Times & { points: number; steps: number }, run: Run): number =>
  (1e9 * timing[run]) / (timing.points * timing.steps);

export async function stormRun(
  { grid, physics, backend, threads, steps }: Setup,
  set: string[] = [],
): Promise<CaseRun> {
  const { timeStep, ...shape } = grid;
  const weatherCase = idealisedStorm({ ...shape, hours: Math.max(6, Math.ceil((steps * timeStep) / 3600)) });
  const settings = loadSettings({ set: [...PHYSICS[physics], `TISTEP=${timeStep}`, ...set] }, weatherCase);
  const options = { backend, threads };
  return { options, weatherCase, settings, model: await createModel(weatherCase, settings, options) };
}

export const stormModel = async (setup: Setup): Promise<Model> => (await stormRun(setup)).model;

/** V8 takes some seconds to finish optimising. */
const JS_WARM_UP: Effort = { rounds: 1, seconds: 3 };

/** With the parameters fixed, as in 4D-Var; and the adjoint that finds their gradient too, as in a sensitivity. */
export type ModelTimes = Times & { adjointWithParameters: number };

/** Each element's is a thousandth of its size, but the parameters stay fixed. */
export function perturbationOf({ control, controlLayout }: Model): Vector {
  const perturbation = control.map((value, i) => 1e-3 * value * Math.sin(i));
  for (const { name } of controlLayout.ofKind("parameter")) perturbation.values(name).fill(0);
  return perturbation;
}

/** The watch for instability would count towards the forward run, and so flatter the ratios. */
export const UNWATCHED = { isWatched: () => false };

function runsOf(model: Model, steps: number): (() => unknown)[] {
  const { control, outputLayout } = model;
  const [window, perturbation] = [new Window(model, steps, UNWATCHED), perturbationOf(model)];
  const adjoint = (parameters: ParameterRole): Vector =>
    window.adjoint(
      control,
      (time, state, shadow) => time === steps && shadow.axpy(1, state.to(outputLayout)),
      parameters,
    );
  if (!adjoint("varied").isFinite()) throw new Error("The gradient is not finite.");
  return [
    () => window.run(control),
    () => window.tangent(control, perturbation),
    () => adjoint("fixed"),
    () => adjoint("varied"),
  ];
}

/** All the models' runs take turns. */
export function timeModels(models: Model[], steps: number, effort: Effort): ModelTimes[] {
  const runs = models.flatMap((model) => runsOf(model, steps));
  if (models[0].backend === "js") for (const run of runs) bestTimes([run], JS_WARM_UP);
  const times = bestTimes(runs, effort);
  return models.map(() => {
    const [forward, tangent, adjoint, adjointWithParameters] = times.splice(0, runs.length / models.length);
    return { forward, tangent, adjoint, adjointWithParameters };
  });
}

const CASES: [Physics, Size, Backend, threadCounts: number[], steps: number][] = [
  ["standard", "small", "native", [1], 30],
  ["standard", "small", "js", [1], 30],
  ["standard", "large", "native", [1, 2], 30],
  ["standard", "large", "js", [1], 4],
  ["full", "small", "native", [1], 30],
  ["full", "large", "native", [1, 2], 30],
];

const EFFORTS: Record<Backend, Effort> = { native: { rounds: 4, seconds: 5 }, js: { rounds: 4, seconds: 12 } };

/** Leaves out a number of threads, or all, if this machine does not have them or the back end. */
export async function timeCase(
  setup: Omit<Setup, "threads">,
  threadCounts: number[],
): Promise<(ModelTimes & { threads: number })[]> {
  const models: Model[] = [];
  for (const threads of threadCounts) {
    const model = await stormModel({ ...setup, threads });
    if (model.backend === setup.backend && model.threads === threads) models.push(model);
    else progress(`Skipped: there is no ${setup.backend} back end with ${threads} threads.`);
  }
  if (models.length === 0) return [];
  const times = timeModels(models, setup.steps, EFFORTS[setup.backend]);
  return models.map(({ threads }, i) => ({ threads, ...times[i] }));
}

export function measureModel(): Timing[] {
  return CASES.flatMap(([physics, size, backend, threadCounts, steps]) => {
    const [name, grid] = [caseName(physics, size), GRIDS[size]];
    progress(`Timing ${name} on ${backend}`);
    const timings = callAlone(import.meta.url, timeCase, { grid, physics, backend, steps }, threadCounts);
    return timings.map(({ threads, ...times }) => ({
      case: name,
      backend,
      threads,
      points: pointsOf(grid),
      steps,
      ...times,
    }));
  });
}

/** Incremental 4D-Var beside the full method, on one problem. */
import { Minimisation, type Iteration } from "../../drivers/assimilation/minimisation.js";
import { loadOperators } from "../../drivers/assimilation/observations/operators.js";
import { pose } from "../../drivers/assimilation/pose.js";
import type { Problem } from "../../drivers/assimilation/problem.js";
import { syntheticObservations } from "../../drivers/commands/osse/observe.js";
import { progress } from "../../drivers/common/progress.js";
import type { Run } from "../../drivers/simulation/run.js";
import type { Settings } from "../../drivers/simulation/settings/settings.js";
import { Window } from "../../drivers/simulation/window.js";
import { stormRun, type Grid } from "./model.js";
import { timeManyObservations, type ManyObservations } from "./observations.js";
import { callAlone } from "./processes.js";
import { cpuSeconds } from "./timing.js";

const GRID: Grid = { ny: 51, nx: 61, nz: 10, spacing: 60e3, timeStep: 180 };
/** The window is 3 h, and the true storm is 2 h ahead of the background's. */
const [WINDOW_STEPS, LEAD_STEPS] = [60, 40];
/** The full method ends when its last few iterations have added less than this share to its cost reduction. */
const CONVERGED = { iterations: 5, share: 0.01 };

const VARIANTS: Record<string, Partial<Settings>> = {
  "Incremental, 120 km": { INNER_COARSEN: 2 },
  "Incremental, 120 km, simple physics": { INNER_COARSEN: 2, INNER_PHYSICS: 1 },
  "Incremental, 60 km": {},
};

export interface Outcome {
  title: string;
  iterations: string;
  cost: number;
  seconds: number;
  /** When the full method's cost was first as low. */
  fullSeconds?: number;
}

export interface Methods {
  observations: number;
  firstCost: number;
  full: Outcome;
  incremental: Outcome[];
}

export interface Assimilation {
  methods: Methods;
  many: ManyObservations;
}

type History = (Iteration & { seconds: number })[];

/** The time includes setting up the minimiser, and the evaluation at the background. */
function minimise(
  run: Run,
  problem: Problem,
  changes: Partial<Settings>,
  isDone: (history: History) => boolean,
): History {
  const start = cpuSeconds();
  const minimisation = Minimisation.of({ ...run, settings: { ...run.settings, ...changes } }, problem).start();
  const history: History = [];
  do {
    history.push({ ...minimisation.iterations.at(-1)!, seconds: cpuSeconds() - start });
    progress(`cost ${history.at(-1)!.cost.toFixed(1)} after ${history.at(-1)!.seconds.toFixed(1)} s`);
  } while (!isDone(history) && minimisation.advance());
  return history;
}

function hasConverged(history: History): boolean {
  const [{ cost }, earlier] = [history.at(-1)!, history.at(-1 - CONVERGED.iterations)];
  return earlier !== undefined && earlier.cost - cost < CONVERGED.share * (history[0].cost - cost);
}

async function stormProblem(run: Run): Promise<ReturnType<typeof pose>> {
  const { model } = run;
  const truth = model.control.copy().assign(new Window(model, LEAD_STEPS).run(model.control));
  const operators = await loadOperators(run);
  const observations = syntheticObservations(run, { truth, steps: WINDOW_STEPS, seed: 1, operators });
  return pose(run, { method: "4dvar", reports: { observations, operators } });
}

export async function compareMethods(): Promise<Methods> {
  const run = await stormRun({ grid: GRID, physics: "standard", backend: "native", threads: 1, steps: WINDOW_STEPS });
  const { problem, reports } = await stormProblem(run);
  // So that the first method does not pay for the first use of the memory.
  problem.start();
  const full = minimise(run, problem, {}, hasConverged);
  const outcomeOf = (title: string, iterations: string, history: History): Outcome => {
    const { cost, seconds } = history.at(-1)!;
    return { title, iterations, cost, seconds, fullSeconds: full.find((each) => each.cost <= cost)?.seconds };
  };

  const incremental: Outcome[] = [];
  for (const [title, changes] of Object.entries(VARIANTS)) {
    const { OUTER_LOOPS } = { ...run.settings, ...changes };
    const history = minimise(run, problem, { INCREMENTAL: true, ...changes }, ({ length }) => length > OUTER_LOOPS);
    const inner = history.slice(1).map(({ innerIterations }) => innerIterations);
    incremental.push(outcomeOf(title, inner.join(" + "), history));
  }
  return {
    observations: reports!.screening.accepted.length,
    firstCost: full[0].cost,
    full: outcomeOf("Full", String(full.length - 1), full),
    incremental,
  };
}

export function measureAssimilation(): Assimilation {
  progress("Timing full and incremental 4D-Var");
  const methods = callAlone(import.meta.url, compareMethods);
  progress(`The cost of its ${methods.observations} observations began at ${methods.firstCost.toFixed(0)}`);
  progress("Timing 100,000 observations");
  return { methods, many: callAlone(new URL("observations.ts", import.meta.url).href, timeManyObservations) };
}

/** A 12 h sensitivity on the large grid, under a memory budget. */
import { peakMemory } from "../../drivers/common/memory.js";
import { progress } from "../../drivers/common/progress.js";
import { Window } from "../../drivers/simulation/window.js";
import { GRIDS, stormModel } from "./model.js";
import { callAlone } from "./processes.js";

const BUDGET = 2 ** 30;
const HOURS = 12;

/** Amounts of memory are in bytes. */
export interface BudgetResult {
  budget: number;
  steps: number;
  statesInMemory: number;
  /** What all the states would take. */
  trajectory: number;
  /** Resident, of the whole process. */
  peak: number;
  /** Counted during the backward sweep. */
  extraForwardRuns: number;
}

export async function sensitivityWithin(budget: number): Promise<BudgetResult> {
  const grid = GRIDS.large;
  const steps = (3600 * HOURS) / grid.timeStep;
  const model = await stormModel({ grid, physics: "standard", backend: "native", threads: 1, steps });
  let forwardSteps = 0;
  const step = (n: number): void => {
    forwardSteps++;
    model.step(n);
  };

  const window = new Window({ ...model, step }, steps, { memory: budget });
  window.record(model.control);
  forwardSteps = 0;
  const gradient = window.adjoint(model.control, (time, _, adjoint) => {
    if (time === steps) adjoint.field("T").set(grid.nz - 1, grid.ny / 2, (grid.nx - 1) / 2, 1);
  });
  if (!gradient.isFinite()) throw new Error("The gradient is not finite.");
  return {
    budget,
    steps,
    statesInMemory: window.reserve().statesInMemory,
    trajectory: steps * model.state.data.byteLength,
    peak: peakMemory(),
    extraForwardRuns: forwardSteps / steps,
  };
}

export function measureBudget(): BudgetResult {
  progress(`Running a ${HOURS} h sensitivity under a memory budget`);
  return callAlone(import.meta.url, sensitivityWithin, BUDGET);
}

/** Decides how many of a run's states are stored, and where. */
import { repeatedSteps } from "../algebra/checkpoints.js";
import { InputError } from "../common/errors.js";
import { formatSize, freeMemory, MEBIBYTE } from "../common/memory.js";
import type { Model } from "./model.js";

export interface Storage {
  /** The most bytes for the stored trajectory and, if they are enough for that, for the whole process. */
  memory?: number;
  /** A folder for the states that do not fit. Without one, they are computed again from checkpoints. */
  scratch?: string;
  /** Bytes that the caller has yet to take, such as a minimiser's history. */
  reserved?: number;
}

export interface StoragePlan {
  statesInMemory: number;
  statesOnDisk: number;
  /** What the first adjoint run spends on computing states again, in forward runs. */
  extraForwardRuns: number;
  /** The bytes that the process will take, if that is more than the budget. */
  overrun?: number;
}

/** With one checkpoint, the work would grow as the square of the run's length. */
const LEAST_CHECKPOINTS = 2;
/** Of the free memory, the share to take when no budget is given. */
const DEFAULT_SHARE = 0.75;
/** Left for what follows the run: the netCDF library, the report, and garbage; and for some vectors, such as the gradient. */
const HEADROOM = { bytes: 128 * MEBIBYTE, controls: 4 };
/** The model's work arrays and tape are well under this many states. */
const MOST_WORKING_STATES = 50;
/** A process that cannot keep to the budget in any case stores just enough to recompute no more runs than this. */
const MODEST_EXTRA_RUNS = 1.5;

const bytesOf = ({ size }: { size: number }): number => size * Float64Array.BYTES_PER_ELEMENT;

/** What a trajectory holds besides its slots: the control, and the state in hand. */
const fixedBytes = (model: Model): number => bytesOf(model.controlLayout) + bytesOf(model.stateLayout);

const leastStates = ({ scratch }: Storage): number => (scratch === undefined ? LEAST_CHECKPOINTS : 0);

/** Refuses a budget in which no trajectory fits. */
export function requireBudget(model: Model, storage: Storage): void {
  const least = fixedBytes(model) + leastStates(storage) * bytesOf(model.stateLayout);
  if (storage.memory === undefined || storage.memory >= least) return;
  const otherwise = storage.scratch === undefined ? `, or ${formatSize(fixedBytes(model))} with --scratch` : "";
  throw new InputError(
    `--memory is too small for this grid and physics: the least is ${formatSize(least)}${otherwise}.`,
  );
}

/** This may run the model for a step, to see how much memory it takes. */
export function planStorage(model: Model, steps: number, storage: Storage): StoragePlan {
  requireBudget(model, storage);
  const stateBytes = bytesOf(model.stateLayout);
  const budget = storage.memory ?? process.memoryUsage.rss() + DEFAULT_SHARE * freeMemory();
  const toCome =
    fixedBytes(model) + HEADROOM.bytes + HEADROOM.controls * bytesOf(model.controlLayout) + (storage.reserved ?? 0);
  const spare = (): number => Math.floor((budget - process.memoryUsage.rss() - toCome) / stateBytes);
  const plan = (states: number): StoragePlan => {
    const statesInMemory = Math.min(states, steps);
    const statesOnDisk = storage.scratch === undefined ? 0 : steps - statesInMemory;
    const extraForwardRuns = repeatedSteps(steps, statesInMemory + statesOnDisk) / Math.max(steps, 1);
    return { statesInMemory, statesOnDisk, extraForwardRuns };
  };
  if (steps === 0 || spare() >= steps + MOST_WORKING_STATES) return plan(steps);

  exercise(model);
  const room = spare();
  let states = leastStates(storage);
  if (room >= states || storage.memory === undefined) return plan(Math.max(room, states));

  const allowed = Math.floor((budget - fixedBytes(model)) / stateBytes);
  while (states < allowed && plan(states).extraForwardRuns > MODEST_EXTRA_RUNS) states++;
  return { ...plan(states), overrun: process.memoryUsage.rss() + toCome + states * stateBytes };
}

export function describePlan(
  { statesInMemory, statesOnDisk, extraForwardRuns, overrun }: StoragePlan,
  steps: number,
): string {
  const rest = statesOnDisk > 0 ? "are on disk" : `cost ${extraForwardRuns.toFixed(2)} more forward runs`;
  const lines =
    statesInMemory < steps ? [`Keeping ${statesInMemory} of ${steps} states in memory; the others ${rest}.`] : [];
  if (overrun)
    lines.push(`--memory bounds only the trajectory here: the whole process may take ${formatSize(overrun)}.`);
  return lines.join("\n");
}

/** Makes the model take its work arrays and its tape, which it keeps. The first step differs from the others. */
function exercise(model: Model): void {
  model.adjoint.begin(model.control, "varied");
  model.step(0);
  model.adjoint.step(Math.min(1, model.maxSteps - 1), model.state);
}

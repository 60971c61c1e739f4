/** Lorenz's 1996 model of a quantity around a circle of latitude, and the cost function of its 4D-Var. */
import { checkpointed, type Const, type Int } from "mm5-adjoint/kernel";

const FORCING = 8;
/** 0.05 stands for six hours. */
const TIME_STEP = 0.025;
/** Room for five states: the 40 values and the running sum. */
const CHECKPOINT_BYTES = 5 * 41 * 8;

export interface Window {
  steps: Int;
  background: Float64Array;
  backgroundError: number;
  /** The sites that are observed after every step. */
  sites: Int32Array;
  /** By step, then by site. */
  observed: Float64Array;
  observationError: number;
}

/** dx[i]/dt = (x[i + 1] - x[i - 2]) x[i - 1] - x[i] + F */
function tendency(x: Float64Array, i: Int): number {
  const n = x.length;
  return (x[(i + 1) % n] - x[(i + n - 2) % n]) * x[(i + n - 1) % n] - x[i] + FORCING;
}

/** One step of the midpoint rule. */
export function advance(x: Float64Array): void {
  const midpoint = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) midpoint[i] = x[i] + 0.5 * TIME_STEP * tendency(x, i);
  for (let i = 0; i < x.length; i++) x[i] += TIME_STEP * tendency(midpoint, i);
}

/** Half the squared distance of a forecast from the background and from the observations, in units of their errors. */
export function cost(initial: Float64Array, window: Const<Window>): number {
  const { background, backgroundError, sites, observed, observationError } = window;
  const x = initial.slice();
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += ((x[i] - background[i]) / backgroundError) ** 2;
  for (const step of checkpointed(window.steps, CHECKPOINT_BYTES)) {
    advance(x);
    for (let s = 0; s < sites.length; s++) {
      sum += ((x[sites[s]] - observed[step * sites.length + s]) / observationError) ** 2;
    }
  }
  return sum / 2;
}

import { clamp } from "../common/numbers.js";
import type { Evaluation, Objective } from "./lbfgs.js";
import { dot, plusScaled } from "./vectors.js";

const MOST_TRIALS = 5;
/** A shortened step is between these shares of the one before. */
const [SHORTEST, LONGEST] = [0.1, 0.5];

export interface Step<E> {
  readonly x: Float64Array;
  readonly evaluation: E;
  /** The share of the increment that was taken. */
  readonly stepLength: number;
  readonly evaluations: number;
}

/** Adds the increment to x, shortened until the cost falls. Returns nothing if it does not. */
export function outerStep<E extends Evaluation>(
  objective: Objective<E>,
  origin: Float64Array,
  { cost, gradient }: Evaluation,
  increment: Float64Array,
): Step<E> | undefined {
  const slope = dot(gradient, increment);
  for (let evaluations = 1, stepLength = 1; evaluations <= MOST_TRIALS; evaluations++) {
    const x = plusScaled(origin, stepLength, increment);
    const evaluation = objective(x);
    if (evaluation.cost < cost && evaluation.gradient.every(Number.isFinite))
      return { x, evaluation, stepLength, evaluations };
    if (!(slope < 0)) return undefined;
    // The least of the parabola through the two costs and the first slope. A run that failed tells nothing of it.
    const fall = -slope * stepLength;
    const share = Number.isFinite(evaluation.cost) ? fall / (2 * (evaluation.cost - cost + fall)) : LONGEST;
    stepLength *= clamp(share, SHORTEST, LONGEST);
  }
  return undefined;
}

/** The change of variable that keeps estimated parameters within their bounds. */
import type { Const } from "mm5-adjoint/kernel";

/** What is known of each parameter beforehand. Its value lies strictly between its bounds. */
export interface Priors {
  value: Float64Array;
  /** The standard deviation, as far as the bounds do not bend the change of variable. */
  error: Float64Array;
  min: Float64Array;
  max: Float64Array;
}

/** The logistic curve from min to max that has the prior's value at x = 0, and the prior's error as its slope there. */
export function boundedParameters(priors: Const<Priors>, x: Float64Array, parameters: Float64Array): void {
  for (let n = 0; n < x.length; n++) {
    const below = priors.value[n] - priors.min[n];
    const above = priors.max[n] - priors.value[n];
    const logit = Math.log(below / above) + x[n] * priors.error[n] * (1 / below + 1 / above);
    const share = (1 + Math.tanh(logit / 2)) / 2;
    parameters[n] = (1 - share) * priors.min[n] + share * priors.max[n];
  }
}

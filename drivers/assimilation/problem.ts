import type { Run } from "../simulation/run.js";
import type { Trajectory } from "../simulation/window.js";
import type { ControlTransform, CostFunction, CostTerm } from "./cost/cost-function.js";
import type { Observer } from "./observations/observer.js";

/**
 * J(x) = ½ xᵀx + ½ Σ ((Hᵢ(control) − observedᵢ) / errorsᵢ)² + the other terms, where control = transform(x).
 * x = 0 is the background, and the transform's Jacobian there is B^½.
 */
export interface VariationalProblem {
  readonly run: Run;
  /** In the model's `controlLayout`. */
  readonly background: Float64Array;
  readonly transform: ControlTransform;
  /** H for the observations that passed quality control. `observed` and `errors` are in its order. */
  readonly observer: Observer;
  readonly observed: Float64Array;
  /** Standard deviations, with the weight of each kind folded in. */
  readonly errors: Float64Array;
  /** H of the run of the cost's last evaluation. */
  readonly simulated: Float64Array;
  /** Those of `--cost`, and of gridded observations. */
  readonly otherTerms: readonly CostTerm[];
  /** Spans the window, which in 3D-Var has no steps. It holds the run of the cost's last evaluation. */
  readonly trajectory: Trajectory;
  /** J by term, and its gradient, with the nonlinear model. */
  readonly costFunction: CostFunction;
}

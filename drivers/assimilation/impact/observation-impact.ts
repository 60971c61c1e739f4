/**
 * The share of each observation in the change of forecast error, by the adjoint of the forecast and of the analysis.
 *
 * In the minimiser's variables the background is 0, so e(x) − e(0) = xᵀg, with g the mean gradient of e on the way.
 * With G the Jacobian of the simulated observations at x, the minimum satisfies (I + GᵀR⁻¹G) x = GᵀR⁻¹d, where
 * d = y − H(x) + G x is the departure from the background as that linearisation sees it. So the change is Σ dᵢ sᵢ,
 * with the sensitivity s = R⁻¹G (I + GᵀR⁻¹G)⁻¹ g.
 */
import { conjugateGradients } from "../../algebra/lanczos.js";
import { addScaled, difference, dot, norm, plusScaled, product, scaled } from "../../algebra/vectors.js";
import { progress } from "../../common/progress.js";
import { linearisation } from "../incremental/linearisation.js";
import type { VariationalProblem } from "../problem.js";
import type { ForecastError } from "./forecast-error.js";

/** Simpson's rule, from the background to the analysis. */
const PATH = [
  { share: 0, weight: 1 / 6 },
  { share: 0.5, weight: 4 / 6 },
  { share: 1, weight: 1 / 6 },
];
const LIMITS = { maxIterations: 80, tolerance: 0.02 };

/** Errors and their changes are in J/kg, and a negative impact is a gain. Arrays are in the observer's order. */
export interface Impacts {
  impacts: Float64Array;
  /** ∂e/∂y, for each unit of the observed value. */
  sensitivities: Float64Array;
  balance: {
    backgroundError: number;
    analysisError: number;
    /** The difference of those two. */
    actual: number;
    /** xᵀg: what the adjoint of the forecast makes of it. */
    ofIncrement: number;
    /** Of the impacts, which passed through the adjoint of the analysis too. */
    summed: number;
    /** Of the conjugate gradients. The residual is a share of ‖g‖. */
    iterations: number;
    residual: number;
  };
}

/** `x` is the problem's solution. */
export async function observationImpacts(
  problem: VariationalProblem,
  x: Float64Array,
  error: ForecastError,
): Promise<Impacts> {
  const { run, transform, costFunction, observed, errors } = problem;
  progress("Adjoint of the forecast");
  const points = PATH.map(({ share }) => scaled(share, x));
  const controls = points.map((point) => transform.toControl(point));
  const [backgroundError, analysisError] = [controls[0], controls.at(-1)!].map((control) => error.of(control));
  const g = new Float64Array(x.length);
  error.gradientsAt(controls).forEach((gradient, n) => {
    addScaled(g, PATH[n].weight, transform.adjoint(points[n], gradient));
  });

  progress("Adjoint of the analysis");
  const settings = { ...run.settings, INNER_COARSEN: 1, INNER_PHYSICS: 0 };
  const linear = await linearisation({ ...problem, run: { ...run, settings } });
  try {
    costFunction.evaluateOrFail(x);
    const misfits = difference(observed, problem.simulated);
    const jacobian = linear.at(x);
    const weights = errors.map((deviation) => 1 / deviation ** 2);
    const weighted = (v: Float64Array): Float64Array => product(weights, jacobian.apply(v));
    const solution = conjugateGradients((v) => plusScaled(v, 1, jacobian.transpose(weighted(v))), g, LIMITS);

    const sensitivities = weighted(solution.x);
    const impacts = product(sensitivities, plusScaled(misfits, 1, jacobian.apply(x)));
    const balance = {
      backgroundError,
      analysisError,
      actual: analysisError - backgroundError,
      ofIncrement: dot(x, g),
      summed: impacts.reduce((sum, impact) => sum + impact, 0),
      iterations: solution.lanczos.iterations,
      residual: solution.residual / (norm(g) || 1),
    };
    return { impacts, sensitivities, balance };
  } finally {
    linear.close();
  }
}

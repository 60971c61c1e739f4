/**
 * The share of each observation in the change of forecast error, by the adjoint of the forecast and of the analysis.
 *
 * In the minimiser's variables the background is 0, so e(x) − e(0) = xᵀg, with g the mean gradient of e on the way.
 * With G the Jacobian of the simulated observations at x, the minimum satisfies (I + GᵀR⁻¹G) x = GᵀR⁻¹d, where
 * d = y − H(x) + G x is the departure from the background as that linearisation sees it. So the change is Σ dᵢ sᵢ,
 * with the sensitivity s = R⁻¹G (I + GᵀR⁻¹G)⁻¹ g.
 */
import type { Region } from "../../../model/responses/records.js";
import { conjugateGradients } from "../../algebra/lanczos.js";
import { Vector } from "../../algebra/vector.js";
import { RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { evaluateTerm, Sum, termAt } from "../../simulation/cost-term.js";
import { totalEnergy } from "../../simulation/responses/built-in.js";
import type { Run } from "../../simulation/run.js";
import { hessian } from "../hessian.js";
import type { Analysis } from "../pose.js";

/** Simpson's rule, from the background to the analysis. */
const PATH = [
  { share: 0, weight: 1 / 6 },
  { share: 0.5, weight: 4 / 6 },
  { share: 1, weight: 1 / 6 },
];
const LIMITS = { maxIterations: 80, tolerance: 0.02 };

/** What a forecast is measured against. */
export interface Verification {
  /** In steps from the analysis. */
  time: number;
  fields: Vector;
  region: Region;
}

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

/** The analysis must be of reports alone, and have a background term. */
export function observationImpacts({ model, options }: Run, analysis: Analysis, verification: Verification): Impacts {
  const { problem, x, reports } = analysis;
  progress("Adjoint of the forecast");
  const { time, region, fields } = verification;
  const energy = termAt("error", model, time, totalEnergy(model, region, fields));
  const error = new Sum("error", [energy], { ...options, parameters: problem.parameterRole });
  const g = new Vector(x.layout);
  const errors = PATH.map(({ share, weight }) => {
    const transform = problem.transform.linearise(x.times(share));
    const { value, gradient } = evaluateTerm(error, transform.value);
    if (!gradient.isFinite())
      throw new RunError("The gradient of the forecast's error is not finite. Verify at an earlier time.");
    g.axpy(weight, transform.transpose(gradient));
    return value;
  });
  error.close();

  progress("Adjoint of the analysis");
  const curvature = hessian(problem, x);
  const { jacobian, weights, values } = curvature;
  const solution = conjugateGradients(curvature, g, LIMITS);
  problem.terms.close();
  const sensitivities = weights.apply(jacobian.apply(solution.x));
  const departures = values.map((value, i) => reports!.screening.accepted[i].value - value).axpy(1, jacobian.apply(x));
  const impacts = sensitivities.times(departures).data;

  const [backgroundError, analysisError] = [errors[0], errors.at(-1)!];
  const balance = {
    backgroundError,
    analysisError,
    actual: analysisError - backgroundError,
    ofIncrement: x.dot(g),
    summed: impacts.reduce((sum, impact) => sum + impact, 0),
    iterations: solution.lanczos.iterations,
    residual: solution.residual / (g.norm() || 1),
  };
  return { impacts, sensitivities: sensitivities.data, balance };
}

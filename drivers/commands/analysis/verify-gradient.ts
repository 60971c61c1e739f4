import { taylorTest } from "../../../ad-transform/verify/index.js";
import { dot, norm, scaled } from "../../algebra/vectors.js";
import type { CostFunction } from "../../assimilation/cost/cost-function.js";
import { RunError } from "../../common/errors.js";
import type { Outcome } from "../run/command-run.js";
import { presentCheck } from "../run/verdict/outcome.js";

/** The Taylor test of the cost at the guess, along its gradient. */
export function verifyGradient(costFunction: CostFunction): Outcome {
  const { evaluate, transform } = costFunction;
  const point = new Float64Array(transform.size);
  const { gradient } = costFunction.evaluateOrFail(point);
  const length = norm(gradient);
  if (length === 0)
    throw new RunError("The gradient at the guess is zero, so there is no direction to check it along.");
  const subject = {
    point,
    inputs: [{ name: "x", offset: 0, length: transform.size }],
    outputs: [{ name: "cost", offset: 0, length: 1 }],
    evaluate: (x: Float64Array) => Float64Array.of(evaluate(x).cost),
    tangent: (dx: Float64Array) => Float64Array.of(dot(gradient, dx)),
  };
  return presentCheck(taylorTest(subject, { direction: scaled(1 / length, gradient) }));
}

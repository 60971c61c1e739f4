import { taylorTest } from "../../../ad-transform/verify/index.js";
import { dot } from "../../algebra/arrays.js";
import { Vector } from "../../algebra/vector.js";
import type { Problem } from "../../assimilation/problem.js";
import { RunError } from "../../common/errors.js";
import type { Outcome } from "../run/command-run.js";
import { presentCheck } from "../run/verdict/outcome.js";

/** The Taylor test of the cost at the background, along its gradient. */
export function verifyGradient(problem: Problem): Outcome {
  const { x, evaluation } = problem.start();
  const { gradient } = evaluation;
  const length = gradient.norm();
  if (length === 0)
    throw new RunError("The gradient at the guess is zero, so there is no direction to check it along.");
  const subject = {
    point: x.data,
    inputs: [{ name: "x", offset: 0, length: x.data.length }],
    outputs: [{ name: "cost", offset: 0, length: 1 }],
    evaluate: (point: Float64Array) => Float64Array.of(problem.evaluate(new Vector(x.layout, point)).cost),
    tangent: (dx: Float64Array) => Float64Array.of(dot(gradient.data, dx)),
  };
  return presentCheck(taylorTest(subject, { direction: gradient.times(1 / length).data }));
}

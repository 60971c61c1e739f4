import { compose, symmetric, transpose, type LinearOperator } from "../algebra/operator.js";
import type { Vector } from "../algebra/vector.js";
import type { InnerModel } from "./inner-model/inner-model.js";
import type { Problem } from "./problem.js";

/** With G the Jacobian of the terms' values at x, and W the terms' own Hessian, which for observations is R⁻¹. */
export interface Hessian extends LinearOperator {
  /** G */
  readonly jacobian: LinearOperator;
  /** W */
  readonly weights: LinearOperator;
  /** The terms' values at x. They always come from the full model. */
  readonly values: Vector;
}

/**
 * The Gauss-Newton Hessian I + GᵀW G, where I covers only the variables that have a prior. It leaves out the curvature
 * of the model and of the observation operators. G is the inner model's, if there is one.
 */
export function hessian(problem: Problem, x: Vector, inner?: InnerModel): Hessian {
  const { transform, run } = problem.linearisedAt(x);
  const jacobian = compose(inner?.jacobianAt(transform.value) ?? run, transform);
  const weights = problem.terms.hessian(run.value);
  const ofTerms = compose(transpose(jacobian), weights, jacobian);
  const operator = symmetric(problem.space, (dx) => problem.priors.apply(dx).axpy(1, ofTerms.apply(dx)));
  return { ...operator, jacobian, weights, values: run.value };
}

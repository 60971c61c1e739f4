import { Layout } from "./layout.js";
import { nonlinearOperator, type LinearOperator, type Operator } from "./operator.js";
import { Vector } from "./vector.js";

/** A number as a function of a vector. */
export interface Functional {
  value(x: Vector): number;
  gradient(x: Vector): Vector;
  /** Only outer loops need it. */
  hessian?(x: Vector): LinearOperator;
}

/** ½ (x − centre)ᵀ W (x − centre), for a symmetric W. */
export function quadratic(weights: LinearOperator, centre: Vector): Required<Functional> {
  return {
    value(x) {
      const departure = x.minus(centre);
      return weights.apply(departure).dot(departure) / 2;
    },
    gradient: (x) => weights.apply(x.minus(centre)),
    hessian: () => weights,
  };
}

/** A functional as an operator, whose range has one number. */
export function asOperator(functional: Functional, domain: Layout): Operator {
  const apply = (x: Vector): Vector => Vector.from([functional.value(x)]);
  return nonlinearOperator(domain, Layout.ofSize(1), {
    apply,
    linearise(x) {
      const gradient = functional.gradient(x);
      return {
        value: apply(x),
        apply: (dx) => Vector.from([gradient.dot(dx)]),
        transpose: (dy) => gradient.times(dy.data[0]),
      };
    },
  });
}

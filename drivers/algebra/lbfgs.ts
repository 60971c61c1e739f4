import type { Layout } from "./layout.js";
import { strongWolfeSearch, type Trial } from "./line-search.js";
import type { Evaluation, Iterate, Memory, Minimiser, Objective } from "./minimiser.js";
import type { LinearOperator } from "./operator.js";
import { Vector } from "./vector.js";

/** One past step s, and the change y that it made in the gradient. */
interface Correction {
  readonly s: Vector;
  readonly y: Vector;
}

const CORRECTIONS_KEPT = 20;

/** About how many vectors are alive at once: the corrections, and those of a line search. */
export const VECTORS_KEPT = 2 * CORRECTIONS_KEPT + 12;

/** Limited-memory BFGS. */
export class Lbfgs<E extends Evaluation> implements Minimiser<E> {
  /** Oldest first. */
  private corrections: Correction[] = [];

  /** The preconditioner is a symmetric positive definite guess at the inverse Hessian, up to a factor. */
  constructor(
    private readonly objective: Objective<E>,
    private readonly preconditioner?: LinearOperator,
  ) {}

  /** If the corrections lead nowhere, it tries steepest descent. */
  advance(from: Iterate<E>, corrections = this.corrections): Iterate<E> | undefined {
    const { cost, gradient } = from.evaluation;
    const direction = this.searchDirection(gradient, corrections);
    const origin = { step: 0, cost, slope: gradient.dot(direction) };
    const hasCurvature = corrections.length > 0;
    let { evaluations } = from;

    const tryStep = (step: number): Trial & { x: Vector; evaluation: E } => {
      const x = from.x.plus(direction, step);
      const evaluation = this.objective(x);
      evaluations++;
      return { step, cost: evaluation.cost, slope: evaluation.gradient.dot(direction), x, evaluation };
    };
    const firstStep = hasCurvature ? 1 : 1 / direction.norm();
    const found = origin.slope < 0 ? strongWolfeSearch(tryStep, origin, firstStep) : undefined;
    if (!found) return hasCurvature ? this.advance({ ...from, evaluations }, []) : undefined;

    const { x, evaluation } = found;
    const [s, y] = [x.minus(from.x), evaluation.gradient.minus(gradient)];
    // Only a pair with s·y > 0 keeps the inverse Hessian positive definite.
    this.corrections = s.dot(y) > 0 ? [...corrections, { s, y }].slice(-CORRECTIONS_KEPT) : corrections;
    return { x, evaluation, evaluations };
  }

  save(): Memory {
    const arrays: Memory["arrays"] = {};
    this.corrections.forEach(({ s, y }, n) => Object.assign(arrays, { [`s${n}`]: s.data, [`y${n}`]: y.data }));
    return { header: { corrections: this.corrections.length }, arrays };
  }

  load({ header, arrays }: Memory, layout: Layout): void {
    this.corrections = Array.from({ length: (header as { corrections: number }).corrections }, (_, n) => ({
      s: new Vector(layout, arrays[`s${n}`]),
      y: new Vector(layout, arrays[`y${n}`]),
    }));
  }

  /** −H g by the two-loop recursion, with H built on (s·y / y·Py) P of the newest pair. */
  private searchDirection(gradient: Vector, corrections: Correction[]): Vector {
    const precondition = (vector: Vector): Vector => this.preconditioner?.apply(vector) ?? vector;
    let direction = gradient.times(-1);
    const newest = corrections.at(-1);
    if (!newest) return precondition(direction);

    const curvatures = corrections.map(({ s, y }) => s.dot(y));
    const projections: number[] = [];
    for (let i = corrections.length - 1; i >= 0; i--) {
      projections[i] = corrections[i].s.dot(direction) / curvatures[i];
      direction.axpy(-projections[i], corrections[i].y);
    }
    direction = precondition(direction).times(newest.s.dot(newest.y) / newest.y.dot(precondition(newest.y)));
    corrections.forEach(({ s, y }, i) => direction.axpy(projections[i] - y.dot(direction) / curvatures[i], s));
    return direction;
  }
}

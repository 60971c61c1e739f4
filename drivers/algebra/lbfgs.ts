import { strongWolfeSearch } from "./line-search.js";
import { addScaled, difference, dot, norm, plusScaled, scaled } from "./vectors.js";

export interface Evaluation {
  /** Not finite where the function cannot be evaluated. */
  readonly cost: number;
  readonly gradient: Float64Array;
}

export type Objective<E extends Evaluation> = (x: Float64Array) => E;

/** A symmetric positive definite guess at the inverse Hessian, up to a factor. Returns a new vector. */
export type Preconditioner = (vector: Float64Array) => Float64Array;

/** One past step s, and the change y that it made in the gradient. */
interface Correction {
  readonly s: Float64Array;
  readonly y: Float64Array;
}

/** All that the minimiser knows, as plain data: a copy of it continues to the same bits. */
export interface LbfgsState<E extends Evaluation> {
  readonly iteration: number;
  readonly evaluations: number;
  readonly x: Float64Array;
  readonly evaluation: E;
  /** Oldest first. */
  readonly corrections: readonly Correction[];
}

const CORRECTIONS_KEPT = 20;

/** About how many vectors are alive at once: the corrections, and those of a line search. */
export const VECTORS_KEPT = 2 * CORRECTIONS_KEPT + 12;

export function startLbfgs<E extends Evaluation>(objective: Objective<E>, x: Float64Array): LbfgsState<E> {
  return { iteration: 0, evaluations: 1, x, evaluation: objective(x), corrections: [] };
}

/** One iteration of limited-memory BFGS. Returns nothing if not even steepest descent finds a lower cost. */
export function stepLbfgs<E extends Evaluation>(
  objective: Objective<E>,
  state: LbfgsState<E>,
  precondition: Preconditioner = (vector) => vector.slice(),
): LbfgsState<E> | undefined {
  const { cost, gradient } = state.evaluation;
  const direction = searchDirection(gradient, state.corrections, precondition);
  const origin = { step: 0, cost, slope: dot(gradient, direction) };
  const hasCurvature = state.corrections.length > 0;
  let evaluations = state.evaluations;

  const tryStep = (step: number): typeof origin & { x: Float64Array; evaluation: E } => {
    const x = plusScaled(state.x, step, direction);
    const evaluation = objective(x);
    evaluations++;
    return { step, cost: evaluation.cost, slope: dot(evaluation.gradient, direction), x, evaluation };
  };
  const firstStep = hasCurvature ? 1 : 1 / norm(direction);
  const found = origin.slope < 0 ? strongWolfeSearch(tryStep, origin, firstStep) : undefined;
  if (!found)
    return hasCurvature ? stepLbfgs(objective, { ...state, evaluations, corrections: [] }, precondition) : undefined;

  const { x, evaluation } = found;
  const s = difference(x, state.x);
  const y = difference(evaluation.gradient, gradient);
  // Only a pair with s·y > 0 keeps the inverse Hessian positive definite.
  const corrections = dot(s, y) > 0 ? [...state.corrections, { s, y }].slice(-CORRECTIONS_KEPT) : state.corrections;
  return { iteration: state.iteration + 1, evaluations, x, evaluation, corrections };
}

/** −H g by the two-loop recursion, with H built on (s·y / y·Py) P of the newest pair. */
function searchDirection(
  gradient: Float64Array,
  corrections: readonly Correction[],
  precondition: Preconditioner,
): Float64Array {
  let direction = scaled(-1, gradient);
  const newest = corrections.at(-1);
  if (!newest) return precondition(direction);

  const curvatures = corrections.map(({ s, y }) => dot(s, y));
  const projections: number[] = [];
  for (let i = corrections.length - 1; i >= 0; i--) {
    projections[i] = dot(corrections[i].s, direction) / curvatures[i];
    addScaled(direction, -projections[i], corrections[i].y);
  }
  const scaling = dot(newest.s, newest.y) / dot(newest.y, precondition(newest.y));
  direction = scaled(scaling, precondition(direction));
  corrections.forEach(({ s, y }, i) => addScaled(direction, projections[i] - dot(y, direction) / curvatures[i], s));
  return direction;
}

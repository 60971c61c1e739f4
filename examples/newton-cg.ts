/** A truncated Newton minimiser: conjugate gradients solve for each step, from Hessian-vector products alone. */

export interface Objective {
  value(x: Float64Array): number;
  gradient(x: Float64Array): Float64Array;
  hessianTimes(x: Float64Array, direction: Float64Array): Float64Array;
}

const MOST_ITERATIONS = 50;
/** Of the gradient's norm, relative to the first one. */
const TOLERANCE = 1e-7;
const SUFFICIENT_DECREASE = 1e-4;

const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const norm = (a: Float64Array): number => Math.sqrt(dot(a, a));
const moved = (a: Float64Array, by: number, b: Float64Array): Float64Array => a.map((value, i) => value + by * b[i]);

/** Solves H step = -gradient until the residual is below `tolerance`, or the curvature turns negative. */
function newtonStep(objective: Objective, x: Float64Array, gradient: Float64Array, tolerance: number): Float64Array {
  let step: Float64Array = new Float64Array(x.length);
  let residual: Float64Array = gradient.map((value) => -value);
  let direction = residual;
  for (let iteration = 0; iteration < 2 * x.length && norm(residual) > tolerance; iteration++) {
    const product = objective.hessianTimes(x, direction);
    const [squared, curvature] = [dot(residual, residual), dot(direction, product)];
    if (curvature <= 0) return moved(step, squared / -curvature, direction);
    step = moved(step, squared / curvature, direction);
    residual = moved(residual, -squared / curvature, product);
    direction = moved(residual, dot(residual, residual) / squared, direction);
  }
  return step;
}

export function minimize(objective: Objective, guess: Float64Array): { x: Float64Array; iterations: number } {
  const firstNorm = norm(objective.gradient(guess));
  let x = guess;
  for (let iterations = 0; iterations < MOST_ITERATIONS; iterations++) {
    const gradient = objective.gradient(x);
    if (norm(gradient) <= TOLERANCE * firstNorm) return { x, iterations };
    // Solving more exactly as the gradient falls makes the convergence superlinear.
    const forcing = Math.min(0.1, Math.sqrt(norm(gradient) / firstNorm));
    const step = newtonStep(objective, x, gradient, forcing * norm(gradient));
    const [value, slope] = [objective.value(x), dot(gradient, step)];
    let length = 1;
    while (length > 0 && !(objective.value(moved(x, length, step)) <= value + SUFFICIENT_DECREASE * length * slope))
      length /= 2;
    x = moved(x, length, step);
  }
  throw new Error(`Newton's method did not converge in ${MOST_ITERATIONS} iterations.`);
}

import { seededRandom } from "./random.js";
import { compensatedDot, digitsOf, randomDirection, valuesOf, type Part, type Subject } from "./subject.js";

export const TAYLOR_TOLERANCE = 1e-6;

const SIZES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

/** Linear convergence divides the remainder by 10 from row to row; a square root would by 3.2. */
const LEAST_LINEAR_FALL = 5;

export interface TaylorOptions {
  readonly seed?: number;
  /** The perturbation h. Default: noise of each input part's scale. */
  readonly direction?: Float64Array;
  /** The multiples α of h, falling by powers of ten. */
  readonly sizes?: readonly number[];
  readonly tolerance?: number;
}

export interface TaylorRow {
  /** α */
  readonly size: number;
  /** ‖f(x + αh) − f(x)‖ */
  readonly nonlinear: number;
  /** ‖αLh‖ */
  readonly linear: number;
  /** nonlinear / linear */
  readonly ratio: number;
  /** ‖f(x + αh) − f(x) − αLh‖ / ‖αLh‖. It bounds |ratio − 1|, and also sees a wrong sign or place. */
  readonly remainder: number;
}

export interface TaylorResult {
  /** The output part that was measured. */
  readonly name: string;
  readonly rows: readonly TaylorRow[];
  /** The digits to which the two changes agree in the best row. */
  readonly digits: number;
  /** Whether the remainder, and so the ratio's distance from 1, falls linearly to within the tolerance. */
  readonly passed: boolean;
}

/** Tests the tangent against the function: perturbs all inputs, and compares the changes in each output part. */
export function taylorTest(subject: Omit<Subject, "adjoint">, options: TaylorOptions = {}): TaylorResult[] {
  const { point, inputs, outputs } = subject;
  const { seed = 1, sizes = SIZES, tolerance = TAYLOR_TOLERANCE } = options;
  const direction = options.direction ?? randomDirection(point.length, inputs, seededRandom(seed));
  const base = subject.evaluate(point).slice();
  const slope = subject.tangent(direction).slice();

  const rowsBySize = sizes.map((size) => {
    const perturbed = subject.evaluate(point.map((x, i) => x + size * direction[i]));
    return outputs.map((part) => compareChanges(part, size, base, perturbed, slope));
  });

  return outputs.map(({ name }, index) => {
    const rows = rowsBySize.map((row) => row[index]);
    const untouched = rows.every((row) => row.nonlinear === 0 && row.linear === 0);
    if (untouched) return { name, rows: rows.map((row) => ({ ...row, remainder: 0 })), digits: 16, passed: true };
    const remainders = rows.map((row) => row.remainder);
    return { name, rows, digits: Math.max(...remainders.map(digitsOf)), passed: fallsLinearly(remainders, tolerance) };
  });
}

function compareChanges(
  part: Part,
  size: number,
  base: Float64Array,
  perturbed: Float64Array,
  slope: Float64Array,
): TaylorRow {
  const before = valuesOf(base, part);
  const change = valuesOf(perturbed, part).map((after, i) => after - before[i]);
  const predicted = valuesOf(slope, part).map((rate) => size * rate);
  const nonlinear = norm(change);
  const linear = norm(predicted);

  // Agreement closer than the rounding of f itself is luck.
  const rounding = (Number.EPSILON / 2) * norm(before);
  const miss = Math.max(norm(change.map((actual, i) => actual - predicted[i])), rounding);
  // At a stationary point there is no linear change to compare with.
  const yardstick = linear === 0 ? size * (part.scale ?? 1) : linear;
  return { size, nonlinear, linear, ratio: nonlinear === linear ? 1 : nonlinear / linear, remainder: miss / yardstick };
}

/** Rounding may already blunt the fall into the tolerance, so the fall before it counts too. */
function fallsLinearly(remainders: readonly number[], tolerance: number): boolean {
  const arrival = remainders.findIndex((remainder) => remainder <= tolerance);
  if (arrival < 0) return false;
  const fallsSlowlyTo = (row: number): boolean => remainders[row - 1] < LEAST_LINEAR_FALL * remainders[row];
  return arrival < 2 || !(fallsSlowlyTo(arrival) && fallsSlowlyTo(arrival - 1));
}

function norm(vector: Float64Array): number {
  return Math.sqrt(compensatedDot(vector, vector));
}

import { seededRandom } from "./random.js";
import { compensatedDot, digitsOf, randomDirection, valuesOf, type Part, type Subject } from "./subject.js";

export const TAYLOR_TOLERANCE = 1e-6;

const SIZES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

/** Linear convergence divides the remainder by 10 from row to row; a square root would by 3.2. */
const LEAST_LINEAR_FALL = 5;

/** Rounding errors average out of the ratio but add up in the remainder, whose floor is therefore higher. */
const REMAINDER_ALLOWANCE = 10;

/** A linear change below this fraction of a typical one is the rounding of a zero. */
const STATIONARY = 1e-14;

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
  /** Whether the ratio converges linearly to within the tolerance of 1, with a remainder to match. */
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
    const moved = point.slice();
    for (let i = 0; i < moved.length; i++) moved[i] += size * direction[i];
    const perturbed = subject.evaluate(moved);
    return outputs.map((part) => compareChanges(part, size, base, perturbed, slope));
  });

  return outputs.map(({ name }, index) => {
    const rows = rowsBySize.map((row) => row[index]);
    const untouched = rows.every((row) => row.nonlinear === 0 && row.linear === 0);
    if (untouched) return { name, rows: rows.map((row) => ({ ...row, remainder: 0 })), digits: 16, passed: true };
    const errors = rows.map(errorOf);
    return { name, rows, digits: Math.max(...errors.map(digitsOf)), passed: fallsLinearly(rows, tolerance) };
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
  const typical = size * (part.scale ?? 1);
  const yardstick = linear <= STATIONARY * typical ? typical : linear;
  return { size, nonlinear, linear, ratio: nonlinear === linear ? 1 : nonlinear / linear, remainder: miss / yardstick };
}

/** The ratio's distance from 1, unless the remainder shows that to be luck. */
function errorOf({ linear, ratio, remainder }: TaylorRow): number {
  return linear === 0 ? remainder : Math.max(Math.abs(ratio - 1), remainder / REMAINDER_ALLOWANCE);
}

/** Rounding may already blunt the fall into the tolerance, so the fall before it counts too. */
function fallsLinearly(rows: readonly TaylorRow[], tolerance: number): boolean {
  const arrival = rows.findIndex((row) => errorOf(row) <= tolerance);
  if (arrival < 0) return false;
  const fallsSlowlyTo = (row: number): boolean => rows[row - 1].remainder < LEAST_LINEAR_FALL * rows[row].remainder;
  return arrival < 2 || !(fallsSlowlyTo(arrival) && fallsSlowlyTo(arrival - 1));
}

/** Whether the remainder stays put from one row to the next, as neither curvature nor rounding would let it. */
export function levelsOff(rows: readonly TaylorRow[]): boolean {
  return rows.slice(1).some(({ remainder, nonlinear }, above) => {
    const isLevel = Math.abs(remainder / rows[above].remainder - 1) < 0.1;
    return isLevel && remainder > TAYLOR_TOLERANCE && (nonlinear > 0 || rows[0].nonlinear === 0);
  });
}

function norm(vector: Float64Array): number {
  return Math.sqrt(compensatedDot(vector, vector));
}

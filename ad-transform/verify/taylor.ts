import { seededRandom, type Random } from "./random.js";
import { digitsOf, norm, randomDirection, valuesOf, type Part, type Subject } from "./subject.js";

export const TAYLOR_TOLERANCE = 1e-6;

const SIZES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

/** Centred differences are taken at these multiples of the size with the least one-sided remainder. */
const CENTRED_MULTIPLES = [10, 5, 2, 1];

/** Each direction meets its first flip at another size. */
const MOST_DIRECTIONS = 8;

/** The noise in a value that must not change sign is at most this fraction of it. */
const LARGEST_FRACTION = 0.1;

/** Remainders that differ by less than this fraction are level. */
const LEVEL = 0.1;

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
  /** Never turn to centred differences. */
  readonly oneSided?: boolean;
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
  /** One-sided differences in the first direction. */
  readonly rows: readonly TaylorRow[];
  /** The centred difference that passed where `rows` could not tell. Directions count from 1. */
  readonly centred?: TaylorRow & { readonly direction: number };
  /** The digits to which the two changes agree in `centred`, or else in the best row. NaN for 0 against 0. */
  readonly digits: number;
  /** Whether the ratio comes within the tolerance of 1, with a remainder to match. */
  readonly passed: boolean;
}

type Tested = Omit<Subject, "adjoint">;

/**
 * Tests the tangent against the function: perturbs all inputs, and compares the changes in each output part.
 * Where curvature or flipped branches reach down to the sizes at which rounding takes over, one-sided differences
 * prove nothing. Such an output is tried with centred ones, to the same tolerance, in one direction after another.
 */
export function taylorTest(subject: Tested, options: TaylorOptions = {}): TaylorResult[] {
  const { seed = 1, sizes = SIZES, tolerance = TAYLOR_TOLERANCE, oneSided } = options;
  const random = seededRandom(seed);
  const base = subject.evaluate(subject.point).slice();
  let line = lineThrough(subject, base, options.direction ?? admissibleDirection(subject, random));

  const rowsBySize = sizes.map(line.oneSided);
  const results = subject.outputs.map(({ name }, index): TaylorResult => {
    const rows = rowsBySize.map((row) => row[index]);
    const untouched = rows.every((row) => row.nonlinear === 0 && row.linear === 0);
    if (untouched) return { name, rows: rows.map((row) => ({ ...row, remainder: 0 })), digits: NaN, passed: true };
    const errors = rows.map(errorOf);
    return { name, rows, digits: Math.max(...errors.map(digitsOf)), passed: fallsLinearly(rows, tolerance) };
  });

  const directions = oneSided ? 0 : options.direction ? 1 : MOST_DIRECTIONS;
  for (let direction = 1; direction <= directions; direction++) {
    const undecided = results.filter((result) => isUndecided(result, tolerance));
    if (undecided.length === 0) break;
    if (direction > 1) line = lineThrough(subject, base, admissibleDirection(subject, random));
    const centredBySize = sizesAboveRounding(undecided).map(line.centred);
    for (const result of undecided) {
      const index = results.indexOf(result);
      const best = leastBy(
        centredBySize.map((row) => row[index]),
        errorOf,
      );
      if (errorOf(best) <= tolerance)
        results[index] = { ...result, centred: { ...best, direction }, digits: digitsOf(errorOf(best)), passed: true };
    }
  }
  return results;
}

/** Noise of each input's scale, but small beside the values that must not change sign. */
export function admissibleDirection(
  { point, inputs }: Pick<Subject, "point" | "inputs">,
  random: Random,
): Float64Array {
  const direction = randomDirection(point.length, inputs, random);
  for (const { offset, length, scale = 1, nonNegative } of inputs) {
    if (!nonNegative) continue;
    for (let i = offset; i < offset + length; i++)
      direction[i] *= Math.min(1, (LARGEST_FRACTION * Math.max(point[i], 0)) / scale);
  }
  return direction;
}

/** For each input that has any, the number of values that lie on its kink and so are not perturbed. */
export function unperturbedValues({ point, inputs }: Tested): Record<string, number> {
  const counts = inputs
    .filter(({ nonNegative }) => nonNegative)
    .map((part) => [part.name, valuesOf(point, part).filter((value) => value <= 0).length] as const);
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

/** The function along x + αh. Each kind of difference gives, for a size α, a row for each output. */
function lineThrough(
  subject: Tested,
  base: Float64Array,
  direction: Float64Array,
): Record<"oneSided" | "centred", (size: number) => TaylorRow[]> {
  const slope = subject.tangent(direction).slice();
  const at = (size: number): Float64Array => subject.evaluate(subject.point.map((x, i) => x + size * direction[i]));
  const rowsOf = (size: number, change: Float64Array): TaylorRow[] =>
    subject.outputs.map((part) => compareChanges(part, size, base, change, slope));
  return {
    oneSided: (size) =>
      rowsOf(
        size,
        at(size).map((ahead, i) => ahead - base[i]),
      ),
    centred(size) {
      const behind = at(-size).slice();
      return rowsOf(
        size,
        at(size).map((ahead, i) => (ahead - behind[i]) / 2),
      );
    },
  };
}

/**
 * Whether the remainder turned back short of the tolerance. One that rests on its least value has decided the matter:
 * the tangent is wrong, or the point is on a kink, which centred differences could hide.
 */
function isUndecided({ rows, digits, passed }: TaylorResult, tolerance: number): boolean {
  if (passed || digits === 0) return false;
  const closest = closestRow(rows);
  // An arrival after the turn is an accident of rounding. One before it was too slow.
  if (rows.slice(0, rows.indexOf(closest) + 1).some((row) => errorOf(row) <= tolerance)) return false;
  return rows.filter(({ remainder }) => remainder <= (1 + LEVEL) * closest.remainder).length < 3;
}

function sizesAboveRounding(results: TaylorResult[]): number[] {
  const sizes = results.flatMap(({ rows }) => CENTRED_MULTIPLES.map((multiple) => multiple * closestRow(rows).size));
  return [...new Set(sizes.map((size) => Number(size.toPrecision(12))))];
}

const closestRow = (rows: readonly TaylorRow[]): TaylorRow => leastBy(rows, ({ remainder }) => remainder);

/** NaN counts as the greatest. */
function leastBy(rows: readonly TaylorRow[], measure: (row: TaylorRow) => number): TaylorRow {
  return rows.reduce((least, row) => (measure(row) < measure(least) || Number.isNaN(measure(least)) ? row : least));
}

function compareChanges(
  part: Part,
  size: number,
  base: Float64Array,
  changes: Float64Array,
  slope: Float64Array,
): TaylorRow {
  const before = valuesOf(base, part);
  const change = valuesOf(changes, part);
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
    const isLevel = Math.abs(remainder / rows[above].remainder - 1) < LEVEL;
    return isLevel && remainder > TAYLOR_TOLERANCE && (nonlinear > 0 || rows[0].nonlinear === 0);
  });
}

/**
 * A root that is found by bisection is a fine staircase: flat on each tread, which is the slope that L gives, and yet
 * with a slope of its own at every size that matters. Its differences settle on that slope from both sides. Those at
 * a kink settle on two slopes, and those at a jump on none.
 */
import { areSettled, Line } from "./misses.js";
import { seededRandom } from "./random.js";
import { valuesOf, type Subject } from "./subject.js";
import { admissibleDirection, TAYLOR_TOLERANCE, type TaylorResult } from "./taylor.js";

/** Remainders within this factor of each other may have settled. */
const LEVEL = 1.5;
/** Several kinks may give one slope on both sides by chance, but not in so many directions. */
const DIRECTIONS = 3;

/** For each output whose differences settle on a slope other than L's, the last row of the table in which they do. */
export function settledRows(subject: Subject, results: readonly TaylorResult[]): Map<number, number> {
  const settled = new Map<number, number>();
  const random = seededRandom(2);
  const lines: Line[] = [];
  let base: Float64Array | undefined;
  for (let row = (results[0]?.rows.length ?? 0) - 1; row > 0; row--) {
    let suspects = [...results.keys()].filter((output) => {
      const [above, below] = results[output].rows.slice(row - 1).map(({ remainder }) => remainder);
      return !settled.has(output) && below > 10 * TAYLOR_TOLERANCE && above < LEVEL * below && below < LEVEL * above;
    });
    const sizes = results[0].rows.slice(row - 1, row + 1).flatMap(({ size }) => [size, -size]);
    for (let n = 0; n < DIRECTIONS && suspects.length > 0; n++) {
      base ??= subject.evaluate(subject.point).slice();
      const line = (lines[n] ??= new Line(subject, base, admissibleDirection(subject, random)));
      const misses = sizes.map((size) => line.miss(size));
      suspects = suspects.filter((output) => areSettled(misses.map((miss) => valuesOf(miss, subject.outputs[output]))));
    }
    for (const output of suspects) settled.set(output, row);
  }
  return settled;
}

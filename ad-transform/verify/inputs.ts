/** Tests the derivative with respect to each input alone, since a strong input would hide a fault in a weak one. */
import { alignedForcing, compareProducts, dotProductTest, type DotProductResult } from "./dot-product.js";
import { areSettled, Line } from "./misses.js";
import { seededRandom } from "./random.js";
import { digitsOf, norm, valuesOf, type Part, type Subject } from "./subject.js";
import { admissibleDirection, TAYLOR_TOLERANCE } from "./taylor.js";

/** Powers of ten, from the likeliest to lie between flipped branches and rounding. */
const EXPONENTS = [-5, -6, -4, -7, -3, -8, -2, -1];
/** A perturbation of this size changes the last digits of each value, and flips hardly a branch. */
const NOISE_SIZE = 1e-11;
/** Rounding may leave so many times the noise that was measured. */
const NOISE_ALLOWANCE = 4;

export interface InputResult {
  readonly name: string;
  /** To which the centred difference and the tangent agree, over all outputs. NaN for 0 against 0. */
  readonly digits: number;
  readonly passed: boolean;
}

export function testInputs(subject: Subject): { taylor: InputResult[]; dotProduct: DotProductResult[] } {
  const { point, inputs, outputs, carried = [] } = subject;
  const random = seededRandom(3);
  const base = subject.evaluate(point).slice();
  const lineAlong = (parts: readonly Part[]): Line =>
    new Line(subject, base, admissibleDirection({ point, inputs: parts }, random));
  /** All outputs end to end, each over its scale. */
  const scaled = (vector: Float64Array): Float64Array => {
    const result = new Float64Array(vector.length);
    for (const part of outputs)
      result.set(
        valuesOf(vector, part).map((value) => value / (part.scale ?? 1)),
        part.offset,
      );
    return result;
  };
  let noise: number | undefined;

  function taylorAlong(name: string, line: Line): InputResult {
    const linear = norm(scaled(line.slope));
    const misses = new Map<number, Float64Array>();
    const errorAt = (exponent: number): number => norm(misses.get(exponent)!);
    for (const exponent of EXPONENTS) {
      const error = norm(misses.set(exponent, scaled(line.centredMiss(10 ** exponent))).get(exponent)!);
      if (error <= 10 * TAYLOR_TOLERANCE * linear)
        return { name, digits: linear ? digitsOf(error / linear) : NaN, passed: true };
    }
    // The input is too weak for the tolerance, unless some size shows a miss that rounding cannot explain and the next one keeps.
    noise ??= Math.max(
      NOISE_SIZE * norm(scaled(lineAlong(inputs).miss(NOISE_SIZE))),
      Number.EPSILON * norm(scaled(base)),
    );
    const isRounding = (exponent: number): boolean => errorAt(exponent) <= (NOISE_ALLOWANCE * noise!) / 10 ** exponent;
    const settles = (exponent: number): boolean =>
      !isRounding(exponent) &&
      misses.has(exponent - 1) &&
      areSettled([misses.get(exponent)!, misses.get(exponent - 1)!]);
    const digits = Math.max(...EXPONENTS.map((exponent) => digitsOf(errorAt(exponent) / linear)));
    return { name, digits, passed: EXPONENTS.some(isRounding) && !EXPONENTS.some(settles) };
  }

  const arrays = inputs.filter(({ length }) => length !== 1);
  const taylor = arrays.map((part) => taylorAlong(part.name, lineAlong([part])));
  const dotProduct = dotProductTest({ ...subject, inputs: arrays });

  // One adjoint run serves all the scalars, and those on which nothing depends are tried together.
  const scalars = inputs.filter(({ length }) => length === 1);
  if (scalars.length === 0) return { taylor, dotProduct };
  const dy = alignedForcing(
    base.map(() => random() - 0.5),
    [...outputs, ...carried],
    random,
  );
  const gradient = subject.adjoint(dy, scalars).slice();
  const testsOf = (parts: Part[]): [InputResult, DotProductResult] => {
    const [{ name }, line] = [parts[0], lineAlong(parts)];
    return [
      taylorAlong(name, line),
      compareProducts(subject, name, { dx: line.direction, response: line.slope, dy, gradient }),
    ];
  };
  const idle = scalars.filter(({ offset }) => gradient[offset] === 0);
  const ofIdle = idle.length > 1 ? testsOf(idle) : undefined;
  const areIdle = ofIdle?.every(({ digits, passed }) => passed && Number.isNaN(digits));
  for (const part of scalars) {
    const [first, second] = areIdle && idle.includes(part) ? ofIdle! : testsOf([part]);
    taylor.push({ ...first, name: part.name });
    dotProduct.push({ ...second, name: part.name });
  }
  const inOrder = <Result extends { name: string }>(results: Result[]): Result[] =>
    inputs.map((part) => results[[...arrays, ...scalars].indexOf(part)]);
  return { taylor: inOrder(taylor), dotProduct: inOrder(dotProduct) };
}

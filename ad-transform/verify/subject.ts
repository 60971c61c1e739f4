import { gaussian, type Random } from "./random.js";

/** A named stretch of a flat vector. */
export interface Part {
  readonly name: string;
  readonly offset: number;
  readonly length: number;
  /** The size of a typical change, which makes parts in different units comparable. Default 1. */
  readonly scale?: number;
  /** The function has a kink where a value of this input is zero, which the Taylor test must not cross. */
  readonly nonNegative?: boolean;
}

/** A function on flat vectors with its derivatives at one point. No method may change its argument. */
export interface Subject {
  readonly point: Float64Array;
  readonly inputs: readonly Part[];
  readonly outputs: readonly Part[];
  /** Parts of the result that the function only hands on. The dot-product test forces them too. */
  readonly carried?: readonly Part[];
  evaluate(x: Float64Array): Float64Array;
  /** The Jacobian at `point` times `dx`. */
  tangent(dx: Float64Array): Float64Array;
  /** The transposed Jacobian at `point` times `dy`. It need be right only in the inputs that are `wanted`. */
  adjoint(dy: Float64Array, wanted: readonly Part[]): Float64Array;
}

export function valuesOf(vector: Float64Array, { offset, length }: Part): Float64Array {
  return vector.subarray(offset, offset + length);
}

/** Gaussian noise of each part's scale in `parts`, and zero elsewhere. */
export function randomDirection(length: number, parts: readonly Part[], random: Random): Float64Array {
  const direction = new Float64Array(length);
  for (const { offset, length, scale = 1 } of parts) {
    for (let i = offset; i < offset + length; i++) direction[i] = scale * gaussian(random);
  }
  return direction;
}

/** Σ aᵢbᵢ with Neumaier's compensation, so that the error does not grow with the length. */
export function compensatedDot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  let lost = 0;
  for (let i = 0; i < a.length; i++) {
    const term = a[i] * b[i];
    const next = sum + term;
    lost += Math.abs(sum) >= Math.abs(term) ? sum - next + term : term - next + sum;
    sum = next;
  }
  return sum + lost;
}

/** The decimal digits that a relative error leaves intact: 0 to 16, rounded down to a tenth. */
export function digitsOf(relativeError: number): number {
  return relativeError < 1 ? Math.min(16, Math.floor(-10 * Math.log10(relativeError)) / 10) : 0;
}

export const norm = (vector: Float64Array): number => Math.sqrt(compensatedDot(vector, vector));

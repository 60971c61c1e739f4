import { seededRandom, type Random } from "./random.js";
import { compensatedDot, digitsOf, randomDirection, valuesOf, type Part, type Subject } from "./subject.js";

export const REQUIRED_DIGITS = 13;

export interface DotProductOptions {
  readonly seed?: number;
  readonly requiredDigits?: number;
  /** Perturb all inputs in one test, called "all", which is quicker for many. */
  readonly together?: boolean;
}

export interface DotProductResult {
  /** The input part that was perturbed. */
  readonly name: string;
  /** ⟨L dx, dy⟩ */
  readonly tangentProduct: number;
  /** ⟨dx, Lᵀ dy⟩ */
  readonly adjointProduct: number;
  /** NaN if no output changes. */
  readonly digits: number;
  readonly passed: boolean;
}

/** Tests the adjoint against the tangent, ⟨L dx, dy⟩ = ⟨dx, Lᵀ dy⟩, with dx in one input part at a time. */
export function dotProductTest(
  subject: Omit<Subject, "evaluate">,
  { seed = 1, requiredDigits = REQUIRED_DIGITS, together }: DotProductOptions = {},
): DotProductResult[] {
  const random = seededRandom(seed);
  const groups = together ? [subject.inputs] : subject.inputs.map((part) => [part]);
  return groups.map((parts) => {
    const dx = randomDirection(subject.point.length, parts, random);
    const response = subject.tangent(dx);
    const dy = alignedForcing(response, [...subject.outputs, ...(subject.carried ?? [])], random);
    const name = together ? "all" : parts[0].name;
    return compareProducts(subject, name, { dx, response, dy, gradient: subject.adjoint(dy, parts) }, requiredDigits);
  });
}

/** Rounding is in proportion to the sizes of the product's terms, so the difference is measured against their sum. */
export function compareProducts(
  { outputs }: Pick<Subject, "outputs">,
  name: string,
  { dx, response, dy, gradient }: Record<"dx" | "response" | "dy" | "gradient", Float64Array>,
  requiredDigits = REQUIRED_DIGITS,
): DotProductResult {
  const [tangentProduct, adjointProduct] = [compensatedDot(response, dy), compensatedDot(dx, gradient)];
  const magnitude = response.reduce((sum, change, i) => sum + Math.abs(change * dy[i]), 0);
  const digits = digitsOf(
    tangentProduct === adjointProduct ? 0 : Math.abs(tangentProduct - adjointProduct) / magnitude,
  );
  const passed = digits >= requiredDigits;
  const isIdle = passed && outputs.every((part) => valuesOf(response, part).every((change) => change === 0));
  return { name, tangentProduct, adjointProduct, digits: isIdle ? NaN : digits, passed };
}

/**
 * A random dy with the signs of `response`, so that no digits are lost to cancellation in ⟨L dx, dy⟩.
 * It is nowhere zero, and is divided by each output's scale, so that no output hides a fault in another.
 */
export function alignedForcing(response: Float64Array, outputs: readonly Part[], random: Random): Float64Array {
  const dy = new Float64Array(response.length);
  for (const { offset, length, scale = 1 } of outputs) {
    for (let i = offset; i < offset + length; i++) dy[i] = ((response[i] < 0 ? -1 : 1) * (0.5 + random())) / scale;
  }
  return dy;
}

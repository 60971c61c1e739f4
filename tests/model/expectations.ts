import { expect } from "vitest";
import { dotProductTest } from "../../ad-transform/verify/dot-product.js";
import { taylorTest } from "../../ad-transform/verify/taylor.js";

export function expectWithin(actual, expected, limit, label = undefined) {
  expect(Math.abs(actual - expected), label).toBeLessThan(limit);
}

/** Rounding alone leaves 14.6 or more in these tests. */
export const DOT_PRODUCT_DIGITS = 14;

/** Larger perturbations only flip branches. */
const SIZES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8];

/** Runs the Taylor and dot-product tests, and gives the fewest digits of any variable in each. */
export function expectExactDerivatives(subject, taylorDigits = 6) {
  const taylor = taylorTest(subject, { sizes: SIZES, tolerance: 10 ** -taylorDigits });
  expect(taylor.filter(({ passed }) => !passed)).toEqual([]);
  const dotProduct = dotProductTest(subject);
  for (const { name, digits, tangentProduct } of dotProduct) {
    expect(tangentProduct, name).toBeGreaterThan(0);
    expect(digits, name).toBeGreaterThanOrEqual(DOT_PRODUCT_DIGITS);
  }
  return [taylor, dotProduct].map((results) => Math.min(...results.map(({ digits }) => digits)).toFixed(1));
}

import { describe, expect, test } from "vitest";
import { dotProductTest } from "../../../ad-transform/verify/dot-product.js";
import { gaussian, seededRandom } from "../../../ad-transform/verify/random.js";
import { compensatedDot } from "../../../ad-transform/verify/subject.js";
import { taylorTest, unperturbedValues } from "../../../ad-transform/verify/taylor.js";

const scalars = (names) => names.map((name, offset) => ({ name, offset, length: 1 }));
const times = (matrix, vector) => Float64Array.from(matrix, (row) => compensatedDot(row, vector));
const transposed = (matrix) => matrix[0].map((_, column) => matrix.map((row) => row[column]));
const failures = (results) => results.filter((result) => !result.passed).map((result) => result.name);

/** A function of (a, b), with the matrices that its tangent and adjoint claim as the Jacobian. */
const subjectOf = (point, f, jacobian, adjointJacobian = jacobian) => ({
  point: Float64Array.from(point),
  inputs: scalars(["a", "b"]),
  outputs: scalars(["p", "q"]),
  evaluate: ([a, b]) => Float64Array.from(f(a, b)),
  tangent: (dx) => times(jacobian, dx),
  adjoint: (dy) => times(transposed(adjointJacobian), dy),
});

const curved = (a, b) => [a * b, Math.exp(b)];
const curvedJacobian = (pa = 0.5, qa = 0, qb = Math.exp(0.5)) => [
  [pa, 2],
  [qa, qb],
];

describe("the Taylor test", () => {
  test("passes a right tangent, whose remainder falls tenfold a row", () => {
    const results = taylorTest(subjectOf([2, 0.5], curved, curvedJacobian()));
    expect(failures(results)).toEqual([]);
    for (const { rows } of results) expect(rows[3].remainder / rows[4].remainder).toBeCloseTo(10, 1);
  });

  test.each([
    ["an error in the fifth digit", 1.0001 * Math.exp(0.5)],
    ["a wrong sign, which the ratio cannot see", -Math.exp(0.5)],
    ["a missing term", 0],
    ["NaN", NaN],
  ])("names the output with %s", (_, slope) => {
    expect(failures(taylorTest(subjectOf([2, 0.5], curved, curvedJacobian(0.5, 0, slope))))).toEqual(["q"]);
  });

  test.each([
    ["linear and untouched outputs", (a, b) => [3 * a - b, 7], [3, -1]],
    ["a stationary point", (a) => [a * a, 0], [0, 0]],
    ["a function undefined at the largest sizes", (a) => [Math.sqrt(1e-4 - a * a) + a, 0], [1, 0]],
  ])("passes %s", (_, f, gradient) => {
    expect(failures(taylorTest(subjectOf([0, 0], f, [gradient, [0, 0]])))).toEqual([]);
  });

  test("does not take a change lost in rounding for agreement", () => {
    const zero = [0, 0];
    expect(failures(taylorTest(subjectOf(zero, (a) => [1e10 + a, 0], [zero, zero])))).toEqual(["p"]);
  });

  test("fails convergence that is slower than linear", () => {
    const rough = (a) => [a + 1e-3 * Math.abs(a) ** 1.5, 0];
    const [result] = taylorTest(subjectOf([0, 0], rough, [Float64Array.of(1, 0), [0, 0]]));
    expect(result.digits).toBeGreaterThan(6);
    expect(result.passed).toBe(false);
  });

  describe("where curvature reaches down to rounding", () => {
    const steep = (a) => [1e3 + a + 1e4 * a * a, 0];
    const withSlope = (slope, options) =>
      taylorTest(
        subjectOf([0, 0], steep, [
          [slope, 0],
          [0, 0],
        ]),
        options,
      )[0];

    test("passes by centred differences, and says so", () => {
      expect(withSlope(1, { oneSided: true }).passed).toBe(false);
      const { passed, digits, centred } = withSlope(1);
      expect([passed, digits >= 6, centred.remainder <= 1e-5]).toEqual([true, true, true]);
    });

    test("passes when the noise happens to bring a later ratio close to 1", () => {
      // Below 2e-7 the noise hides the curvature, and then turns the change without stretching it.
      const noise = (a) => (a === 0 || Math.abs(a) > 2e-7 ? [0, 0] : Math.abs(a) > 2e-8 ? [2e-13, 0] : [0, 8e-14]);
      const subject = {
        ...subjectOf([0, 0], (a) => [a + 3 * a * a + noise(a)[0], noise(a)[1]], [Float64Array.of(1, 0), [0, 0]]),
        outputs: [{ name: "both", offset: 0, length: 2 }],
      };
      const options = { sizes: [1e-4, 1e-5, 1e-6, 1e-7, 1e-8], direction: Float64Array.of(1, 0) };
      const [oneSided] = taylorTest(subject, { ...options, oneSided: true });
      expect([oneSided.passed, oneSided.digits >= 6]).toEqual([false, true]);
      expect(taylorTest(subject, options)[0]).toMatchObject({ passed: true, centred: { direction: 1 } });
    });

    test.each([1.0001, 0.9999, 1.00001])("still fails a slope of %f", (slope) => {
      expect(withSlope(slope).passed).toBe(false);
    });
  });

  test("does not let centred differences hide a kink", () => {
    const kinked = (a) => [a + 1e-3 * Math.abs(a), 0];
    expect(
      failures(
        taylorTest(
          subjectOf([0, 0], kinked, [
            [1, 0],
            [0, 0],
          ]),
        ),
      ),
    ).toEqual(["p"]);
  });

  test("keeps non-negative inputs off their kink, and perturbs those that are small", () => {
    const clipped = (a, b) => [Math.max(a, 0), Math.max(b, 0)];
    const inputs = scalars(["a", "b"]).map((part) => ({ ...part, nonNegative: true }));
    const withSlope = (slope) => ({
      ...subjectOf([0, 1e-12], clipped, [
        [0, 0],
        [0, slope],
      ]),
      inputs,
    });
    expect(failures(taylorTest(withSlope(1)))).toEqual([]);
    expect(failures(taylorTest(withSlope(1.0001)))).toEqual(["q"]);
    expect(unperturbedValues(withSlope(1))).toEqual({ a: 1 });
  });

  test("takes another tolerance", () => {
    expect(failures(taylorTest(subjectOf([2, 0.5], curved, curvedJacobian(0.50001)), { tolerance: 1e-3 }))).toEqual([]);
  });
});

describe("the dot-product test", () => {
  const withAdjoint = (matrix) => subjectOf([2, 0.5], curved, curvedJacobian(), matrix);

  test("passes the transpose", () => {
    for (const { digits } of dotProductTest(withAdjoint(curvedJacobian()))) expect(digits).toBeGreaterThan(15);
  });

  test.each([
    ["an error in the eleventh digit", curvedJacobian(0.5 + 1e-11)],
    ["a term that the tangent lacks", curvedJacobian(0.5, 1e-6)],
    ["NaN", curvedJacobian(NaN)],
  ])("names the input with %s", (_, matrix) => {
    expect(failures(dotProductTest(withAdjoint(matrix)))).toContain("a");
  });

  test("passes an input that nothing depends on", () => {
    expect(failures(dotProductTest(subjectOf([2, 0.5], curved, curvedJacobian(0))))).toEqual([]);
  });

  test("takes another limit", () => {
    expect(failures(dotProductTest(withAdjoint(curvedJacobian(0.5 + 1e-11)), { requiredDigits: 9 }))).toEqual([]);
  });
});

test("compensated sums keep what plain sums lose", () => {
  expect(compensatedDot(Float64Array.of(1e16, 1, -1e16), Float64Array.of(1, 1, 1))).toBe(1);
});

test("Gaussian draws repeat with their seed and have unit variance", () => {
  const draws = (seed) => {
    const random = seededRandom(seed);
    return Float64Array.from({ length: 20_000 }, () => gaussian(random));
  };
  expect(draws(1)).toEqual(draws(1));
  expect(compensatedDot(draws(1), draws(1)) / 20_000).toBeCloseTo(1, 1);
  expect(compensatedDot(draws(1), draws(2)) / 20_000).toBeCloseTo(0, 1);
});

import { deserialize, serialize } from "node:v8";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { startLbfgs, stepLbfgs } from "../../drivers/minimisers/lbfgs.js";
import { strongWolfeSearch } from "../../drivers/minimisers/line-search.js";
import { norm } from "../../drivers/minimisers/vectors.js";

/** Σ rᵢ(x)², with the gradient by central differences, which are exact for residuals of degree 2. */
const sumOfSquares = (residuals) => (x) => {
  const r = residuals(x);
  const gradient = x.map((_, j) => {
    const [up, down] = [1, -1].map((shift) => residuals(x.with(j, x[j] + shift)));
    return r.reduce((sum, value, i) => sum + value * (up[i] - down[i]), 0);
  });
  return { cost: r.reduce((sum, value) => sum + value * value, 0), gradient };
};

const rosenbrock = sumOfSquares((x) => [...x].map((value, i) => (i % 2 ? 10 * (value - x[i - 1] ** 2) : 1 - value)));
const powell = sumOfSquares(([a, b, c, d]) => [
  a + 10 * b,
  Math.sqrt(5) * (c - d),
  (b - 2 * c) ** 2,
  Math.sqrt(10) * (a - d) ** 2,
]);
const wood = sumOfSquares(([a, b, c, d]) => [
  10 * (b - a * a),
  1 - a,
  Math.sqrt(90) * (d - c * c),
  1 - c,
  Math.sqrt(10) * (b + d - 2),
  (b - d) / Math.sqrt(10),
]);

function iterate(objective, state, lastIteration = 500) {
  while (state.iteration < lastIteration && norm(state.evaluation.gradient) > 1e-8) {
    const next = stepLbfgs(objective, state);
    if (!next) break;
    expect(next.evaluation.cost).toBeLessThan(state.evaluation.cost);
    state = next;
  }
  return state;
}

const minimise = (objective, start, last) => iterate(objective, startLbfgs(objective, Float64Array.from(start)), last);

describe("L-BFGS", () => {
  test.each([
    ["Rosenbrock's function", rosenbrock, [-1.2, 1], 60],
    ["Rosenbrock's function in 100 variables", rosenbrock, Array(50).fill([-1.2, 1]).flat(), 60],
    ["Powell's singular function", powell, [3, -1, 0, 1], 90],
    ["Wood's function", wood, [-3, -1, -3, -1], 150],
  ])("minimises %s", (_, objective, start, budget) => {
    const { evaluation, evaluations } = minimise(objective, start);
    expect(evaluation.cost).toBeLessThan(1e-11);
    expect(evaluations).toBeLessThan(budget);
  });

  test.each([NaN, Infinity, -Infinity])("shortens a step whose cost is %s", (bad) => {
    let refused = 0;
    const fenced = ([x]) => {
      if (Math.abs(x) < 0.01) return { cost: x * x, gradient: Float64Array.of(2 * x) };
      refused++;
      return { cost: bad, gradient: Float64Array.of(0) };
    };
    expect(minimise(fenced, [0.007]).x[0]).toBeCloseTo(0, 8);
    expect(refused).toBeGreaterThan(0);
  });

  test("continues from a serialised state to the same bits", () => {
    const saved = deserialize(serialize(minimise(wood, [-3, -1, -3, -1], 7)));
    expect(iterate(wood, saved, 40)).toEqual(minimise(wood, [-3, -1, -3, -1], 40));
  });

  test("needs few iterations with a good preconditioner", () => {
    const stiffness = Float64Array.from({ length: 50 }, (_, i) => 1.3 ** i);
    const bowl = (x) => ({
      cost: x.reduce((sum, value, i) => sum + (stiffness[i] * value ** 2) / 2, 0),
      gradient: x.map((value, i) => stiffness[i] * value),
    });
    const inverse = (vector) => vector.map((value, i) => value / stiffness[i]);
    const first = stepLbfgs(bowl, startLbfgs(bowl, new Float64Array(50).fill(1)), inverse);
    expect(norm(stepLbfgs(bowl, first, inverse).x)).toBeLessThan(1e-10);
  });

  test("stops at a minimum, and when the gradient points the wrong way", () => {
    expect(stepLbfgs(rosenbrock, startLbfgs(rosenbrock, Float64Array.of(1, 1)))).toBeUndefined();
    const misleading = ([x]) => ({ cost: x * x, gradient: Float64Array.of(-2 * x) });
    expect(stepLbfgs(misleading, startLbfgs(misleading, Float64Array.of(1)))).toBeUndefined();
  });
});

test("the line search meets both Wolfe conditions from any first step", () => {
  const lines = [
    (step) => ({ step, cost: -step / (step ** 2 + 2), slope: (step ** 2 - 2) / (step ** 2 + 2) ** 2 }),
    (step) => ({ step, cost: Math.exp(step) - 50 * step, slope: Math.exp(step) - 50 }),
    (step) => ({ step, cost: (step - 3) ** 2 + Math.sin(9 * step) / 3, slope: 2 * step - 6 + 3 * Math.cos(9 * step) }),
  ];
  const meetsWolfe = (line, exponent) => {
    const origin = line(0);
    const { step, cost, slope } = strongWolfeSearch(line, origin, 10 ** exponent);
    return cost <= origin.cost + 1e-4 * step * origin.slope && Math.abs(slope) <= -0.9 * origin.slope;
  };
  const exponents = fc.double({ min: -6, max: 6, noNaN: true });
  fc.assert(fc.property(fc.constantFrom(...lines), exponents, meetsWolfe), { seed: 1, numRuns: 500 });
});

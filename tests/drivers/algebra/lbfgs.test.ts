import { deserialize, serialize } from "node:v8";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { startLbfgs, stepLbfgs } from "../../../drivers/algebra/lbfgs.js";
import { strongWolfeSearch } from "../../../drivers/algebra/line-search.js";
import { norm } from "../../../drivers/algebra/arrays.js";
import { rosenbrock, wood } from "./problems.js";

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

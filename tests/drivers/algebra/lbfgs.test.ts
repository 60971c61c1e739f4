import { deserialize, serialize } from "node:v8";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Lbfgs } from "../../../drivers/algebra/lbfgs.js";
import { strongWolfeSearch } from "../../../drivers/algebra/line-search.js";
import { diagonal } from "../../../drivers/algebra/operator.js";
import { Vector } from "../../../drivers/algebra/vector.js";
import { rosenbrock, startAt, wood } from "./problems.js";

function iterate(minimiser, present, iterations = 500) {
  for (let n = 0; n < iterations && present.evaluation.gradient.norm() > 1e-8; n++) {
    const next = minimiser.advance(present);
    if (!next) break;
    expect(next.evaluation.cost).toBeLessThan(present.evaluation.cost);
    present = next;
  }
  return present;
}

describe("L-BFGS", () => {
  test.each([NaN, Infinity, -Infinity])("shortens a step whose cost is %s", (bad) => {
    let refused = 0;
    const fenced = ({ data: [x] }) => {
      if (Math.abs(x) < 0.01) return { cost: x * x, gradient: Vector.from([2 * x]) };
      refused++;
      return { cost: bad, gradient: Vector.from([0]) };
    };
    expect(iterate(new Lbfgs(fenced), startAt(fenced, [0.007])).x.data[0]).toBeCloseTo(0, 8);
    expect(refused).toBeGreaterThan(0);
  });

  test("continues from a serialised state to the same bits", () => {
    const start = startAt(wood, [-3, -1, -3, -1]);
    const [first, resumed, unbroken] = [new Lbfgs(wood), new Lbfgs(wood), new Lbfgs(wood)];
    const reached = iterate(first, start, 7);
    resumed.load(deserialize(serialize(first.save())), start.x.layout);
    expect(iterate(resumed, reached, 33)).toEqual(iterate(unbroken, start, 40));
    expect(resumed.save()).toEqual(unbroken.save());
  });

  test("needs few iterations with a good preconditioner", () => {
    const stiffness = Vector.from(Array.from({ length: 50 }, (_, i) => 1.3 ** i));
    const bowl = (x) => ({ cost: x.times(stiffness).dot(x) / 2, gradient: x.times(stiffness) });
    const minimiser = new Lbfgs(bowl, diagonal(stiffness.map((value) => 1 / value)));
    const first = minimiser.advance(startAt(bowl, Array(50).fill(1)));
    expect(minimiser.advance(first).x.norm()).toBeLessThan(1e-10);
  });

  test("stops at a minimum, and when the gradient points the wrong way", () => {
    expect(new Lbfgs(rosenbrock).advance(startAt(rosenbrock, [1, 1]))).toBeUndefined();
    const misleading = ({ data: [x] }) => ({ cost: x * x, gradient: Vector.from([-2 * x]) });
    expect(new Lbfgs(misleading).advance(startAt(misleading, [1]))).toBeUndefined();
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

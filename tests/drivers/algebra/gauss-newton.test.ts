import { expect, test } from "vitest";
import { outerStep } from "../../../drivers/algebra/gauss-newton.js";

const parabola = ([x]) => ({ cost: (x - 1) ** 2, gradient: Float64Array.of(2 * (x - 1)) });
const origin = Float64Array.of(0);
const stepAlong = (increment, objective = parabola) =>
  outerStep(objective, origin, parabola(origin), Float64Array.of(increment));

test("an increment that lowers the cost is taken whole", () => {
  expect(stepAlong(1.5)).toMatchObject({ x: Float64Array.of(1.5), stepLength: 1, evaluations: 1 });
});

test("one that overshoots is cut back to the least of a parabola", () => {
  expect(stepAlong(4)).toMatchObject({ x: Float64Array.of(1), stepLength: 0.25, evaluations: 2 });
});

test("one on which the model fails is halved until it runs", () => {
  const fragile = (x) => (x[0] > 0.3 ? { cost: Infinity, gradient: Float64Array.of(NaN) } : parabola(x));
  expect(stepAlong(1, fragile)).toMatchObject({ stepLength: 0.25, evaluations: 3 });
});

test("one that points uphill is tried only once", () => {
  let evaluations = 0;
  expect(stepAlong(-1, (x) => (evaluations++, parabola(x)))).toBeUndefined();
  expect(evaluations).toBe(1);
});

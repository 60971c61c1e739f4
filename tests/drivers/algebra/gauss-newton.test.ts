import { expect, test } from "vitest";
import { GaussNewton } from "../../../drivers/algebra/gauss-newton.js";
import { diagonal } from "../../../drivers/algebra/operator.js";
import { Vector } from "../../../drivers/algebra/vector.js";

const parabola = ({ data: [x] }) => ({ cost: (x - 1) ** 2, gradient: Vector.from([2 * (x - 1)]) });
const origin = Vector.from([0]);

/** One outer loop, whose quadratic model has its minimum at `increment`. */
function stepAlong(increment, objective = parabola) {
  const model = { hessian: diagonal(Vector.from([1])), gradient: Vector.from([-increment]) };
  const minimiser = new GaussNewton(objective, () => model, { maxIterations: 1, tolerance: 0 });
  return minimiser.advance({ x: origin, evaluation: parabola(origin), evaluations: 0 });
}

test("an increment that lowers the cost is taken whole", () => {
  expect(stepAlong(1.5)).toMatchObject({ x: Vector.from([1.5]), outerLoop: { stepLength: 1 }, evaluations: 1 });
});

test("one that overshoots is cut back to the least of a parabola", () => {
  expect(stepAlong(4)).toMatchObject({ x: Vector.from([1]), outerLoop: { stepLength: 0.25 }, evaluations: 2 });
});

test("one on which the model fails is halved until it runs", () => {
  const fragile = (x) => (x.data[0] > 0.3 ? { cost: Infinity, gradient: Vector.from([NaN]) } : parabola(x));
  expect(stepAlong(1, fragile)).toMatchObject({ outerLoop: { stepLength: 0.25 }, evaluations: 3 });
});

test("one that points uphill is tried only once", () => {
  let evaluations = 0;
  expect(stepAlong(-1, (x) => (evaluations++, parabola(x)))).toBeUndefined();
  expect(evaluations).toBe(1);
});

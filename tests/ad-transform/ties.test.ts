/** At a tie the operands of a maximum or minimum share its derivative equally, and the absolute value has slope 0. */
import { beforeAll, describe, expect, it } from "vitest";
import { BACKENDS } from "./support.js";
import { FORMS, loadFormulas, type Formulas } from "./formulas.js";

const THIRD = 1 / 3;
/** A formula, a point (a, b, c), and the gradient there. */
const CASES: [string, number[], number[]][] = [
  ["Math.max(a, b)", [1, 1, 0], [0.5, 0.5, 0]],
  ["Math.min(a, b)", [0, -0, 0], [0.5, 0.5, 0]],
  ["Math.max(a, a)", [2, 0, 0], [1, 0, 0]],
  ["Math.abs(a)", [0, 0, 0], [0, 0, 0]],
  ["Math.max(a, b, c)", [1, 1, 1], [THIRD, THIRD, THIRD]],
  ["Math.max(a, b, c)", [1, 0, 1], [0.5, 0, 0.5]],
  ["Math.min(a, b, c)", [1, 0, 1], [0, 1, 0]],
  ["Math.min(a * b, 2, Math.exp(c) + 1, 5)", [1, 2, 0], [2 * THIRD, THIRD, THIRD]],
  ["Math.max(a, 0) * b + Math.min(a, 0) * c", [0, 300, 300], [300, 0, 0]],
  ["Math.max(0, a) * b - Math.max(-a, 0) * c", [0, 300, 300], [300, 0, 0]],
  ["0.5 * (a * (b + c) + Math.abs(a) * (b - c))", [0, 300, 300], [300, 0, 0]],
  ["Math.max(a, 0) + Math.log1p(Math.exp(-Math.abs(a)))", [0, 0, 0], [0.5, 0, 0]],
  ["Math.max(b, a) + Math.log1p(Math.exp(-Math.abs(a - b)))", [1, 1, 0], [0.5, 0.5, 0]],
  ["a <= b ? b : a", [1, 1, 0], [0, 1, 0]],
];
const UPWIND = CASES[8][0];

describe.each(BACKENDS)("ties on %s", (backend) => {
  let formulas: Formulas;
  beforeAll(async () => {
    formulas = await loadFormulas(
      CASES.map(([formula]) => formula),
      backend,
    );
  }, 120_000);

  it.each(CASES)("%s at %j", (formula, point, gradient) => {
    for (const form of FORMS) {
      const [{ tangent, adjoint }] = formulas(formula, form, [point]);
      for (const found of [tangent, adjoint]) found.forEach((slope, i) => expect(slope).toBeCloseTo(gradient[i], 15));
    }
  });

  it.each(FORMS)("share the second derivatives of an upwind flux in %s", (form) => {
    const [{ hessian }] = formulas(UPWIND, form, [[0, 300, 300]]);
    expect(hessian.flat().map((each) => each + 0)).toEqual([0, 0.5, 0.5, 0.5, 0, 0, 0.5, 0, 0]);
  });
});

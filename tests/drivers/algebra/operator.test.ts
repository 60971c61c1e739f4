import { expect, test } from "vitest";
import { blockColumn, blockDiagonal, blockRow } from "../../../drivers/algebra/blocks.js";
import { asOperator, quadratic } from "../../../drivers/algebra/functional.js";
import { Layout } from "../../../drivers/algebra/layout.js";
import * as algebra from "../../../drivers/algebra/operator.js";
import { Vector } from "../../../drivers/algebra/vector.js";
import { testOperator } from "../../support/operator.js";

const { compose, diagonal, selection, translation, transpose } = algebra;
const layoutOf = (...names) => new Layout(names.map((name) => ({ name, shape: [2, 3] })));
const layout = layoutOf("a", "b");
const point = Vector.noise(layout, 5);
const weights = diagonal(Vector.noise(layout, 6));

/** Moves each element on by one place. */
const shift = algebra.linearOperator(layout, layout, {
  apply: (x) => x.map((_, i) => x.data[i - 1] ?? 0),
  transpose: (y) => y.map((_, i) => y.data[i + 1] ?? 0),
});
const sine = algebra.nonlinearOperator(layout, layout, {
  apply: (x) => x.map(Math.sin),
  linearise: (x) => ({ ...diagonal(x.map(Math.cos)), value: x.map(Math.sin) }),
});

const OPERATORS = {
  "a selection": selection(layout, layoutOf("b", "c")),
  "a translation": translation(point),
  "a transpose": transpose(compose(shift, weights)),
  "a nonlinear chain": compose(sine, shift, translation(point), sine, weights),
  "a linear block diagonal": blockDiagonal([shift, weights]),
  "a nonlinear block diagonal": blockDiagonal([sine, shift]),
  "a column of blocks": blockColumn([sine, shift, selection(layout, layoutOf("a"))]),
  "a row of blocks": blockRow([sine, selection(layoutOf("a"), layout)]),
  "a quadratic": asOperator(quadratic(weights, point), layout),
};
for (const [name, operator] of Object.entries(OPERATORS)) {
  testOperator(name, () => ({ operator, point: Vector.noise(operator.domain, 7) }));
}
testOperator("a diagonal", () => ({ operator: weights, isSymmetric: true }));

test("the last operator of a product acts first", () => {
  expect(compose(sine, shift).apply(point).data).toEqual(sine.apply(shift.apply(point)).data);
});

test("a row of blocks adds, and a column repeats", () => {
  const [row, column] = [blockRow([shift, weights]), blockColumn([sine, sine])];
  const sum = shift.apply(point.map(Math.sin)).plus(weights.apply(point.map(Math.sin)));
  expect(compose(row, column).apply(point).data).toEqual(sum.data);
});

test("operators that do not fit are refused when they are composed", () => {
  expect(() => compose(shift, selection(layout, layoutOf("a")))).toThrow(RangeError);
});

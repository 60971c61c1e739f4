/** Standard problems of unconstrained minimisation, with their usual starts. scipy-lbfgs.py holds the same ones. */
import { Vector } from "../../../drivers/algebra/vector.js";

/** Σ rᵢ(x)², with the gradient by five-point differences, which are exact for residuals up to degree 4. */
const sumOfSquares =
  (residuals) =>
  ({ data: x }) => {
    const r = residuals(x);
    const gradient = x.map((_, j) => {
      const [up, down, farUp, farDown] = [1, -1, 2, -2].map((shift) => residuals(x.with(j, x[j] + shift)));
      return r.reduce((sum, value, i) => sum + (value * (8 * (up[i] - down[i]) - (farUp[i] - farDown[i]))) / 6, 0);
    });
    return { cost: r.reduce((sum, value) => sum + value * value, 0), gradient: Vector.from(gradient) };
  };

export const rosenbrock = sumOfSquares((x) => x.map((value, i) => (i % 2 ? 10 * (value - x[i - 1] ** 2) : 1 - value)));
export const wood = sumOfSquares(([a, b, c, d]) => [
  10 * (b - a * a),
  1 - a,
  Math.sqrt(90) * (d - c * c),
  1 - c,
  Math.sqrt(10) * (b + d - 2),
  (b - d) / Math.sqrt(10),
]);
const powell = sumOfSquares(([a, b, c, d]) => [
  a + 10 * b,
  Math.sqrt(5) * (c - d),
  (b - 2 * c) ** 2,
  Math.sqrt(10) * (a - d) ** 2,
]);
const beale = sumOfSquares(([a, b]) => [1.5, 2.25, 2.625].map((c, i) => c - a * (1 - b ** (i + 1))));
const broyden = sumOfSquares((x) =>
  x.map((value, i) => (3 - 2 * value) * value - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1),
);
const quadratic = sumOfSquares((x) => x.map((value, i) => (i + 1) * value));

export function startAt(objective, values) {
  const x = Vector.from(values);
  return { x, evaluation: objective(x), evaluations: 1 };
}

export const PROBLEMS = [
  { name: "Rosenbrock", objective: rosenbrock, start: [-1.2, 1] },
  { name: "Extended Rosenbrock", objective: rosenbrock, start: Array(50).fill([-1.2, 1]).flat() },
  { name: "Powell singular", objective: powell, start: [3, -1, 0, 1] },
  { name: "Wood", objective: wood, start: [-3, -1, -3, -1] },
  { name: "Beale", objective: beale, start: [1, 1] },
  { name: "Broyden tridiagonal", objective: broyden, start: Array(30).fill(-1) },
  { name: "Quadratic", objective: quadratic, start: Array(30).fill(1) },
];

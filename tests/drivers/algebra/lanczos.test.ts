import { describe, expect, it } from "vitest";
import { conjugateGradients, Lanczos, leadingEigenpairs } from "../../../drivers/algebra/lanczos.js";
import { Layout } from "../../../drivers/algebra/layout.js";
import { compose, diagonal, symmetric } from "../../../drivers/algebra/operator.js";
import { Vector } from "../../../drivers/algebra/vector.js";

const N = 60;
const vectorOf = (valueAt) => new Vector(Layout.ofSize(N)).map((_, i) => valueAt(i));
const wavy = (frequency) => vectorOf((i) => 0.3 + Math.sin(frequency * (i + 1) ** 2));
const mirror = wavy(0.7);
const reflection = symmetric(mirror.layout, (x) => x.plus(mirror, (-2 * mirror.dot(x)) / mirror.dot(mirror)));
/** A dense operator with these eigenvalues. */
const withSpectrum = (values) => compose(reflection, diagonal(values), reflection);
const spectrum = vectorOf((i) => 1 + 1e6 / 2 ** i);
const operator = withSpectrum(spectrum);
const b = wavy(1.3);

describe("conjugate gradients", () => {
  it("solve an ill-conditioned system in fewer steps than it has unknowns", () => {
    const { x, converged, lanczos } = conjugateGradients(operator, b, { maxIterations: N, tolerance: 1e-10 });
    const exact = withSpectrum(spectrum.map((value) => 1 / value)).apply(b);
    expect(converged).toBe(true);
    expect(lanczos.iterations).toBeLessThan(35);
    expect(x.minus(exact).norm() / exact.norm()).toBeLessThan(1e-9);
  });

  it("know the residual and the fall of the quadratic without applying the operator again", () => {
    const { x, converged, residual, reduction } = conjugateGradients(operator, b, { maxIterations: 9, tolerance: 0 });
    expect(converged).toBe(false);
    expect(residual / operator.apply(x).minus(b).norm()).toBeCloseTo(1, 10);
    expect(reduction / (b.dot(x) - x.dot(operator.apply(x)) / 2)).toBeCloseTo(1, 10);
  });

  it("reach the same solution in few steps with a preconditioner near the inverse", () => {
    const preconditioner = withSpectrum(spectrum.map((value, i) => (1 + (i % 3) / 4) / value));
    const { x, lanczos } = conjugateGradients(operator, b, { maxIterations: N, tolerance: 1e-8, preconditioner });
    expect(lanczos.iterations).toBe(3);
    expect(operator.apply(x).minus(b).norm() / b.norm()).toBeLessThan(1e-8);
  });

  it("stop at negative curvature, with a step that still leads downhill", () => {
    const saddle = withSpectrum(vectorOf((i) => (i === 0 ? -50 : 1 + i)));
    const { x, converged, isDefinite } = conjugateGradients(saddle, b, { maxIterations: N, tolerance: 1e-8 });
    expect({ converged, isDefinite }).toEqual({ converged: false, isDefinite: false });
    expect(x.dot(saddle.apply(x)) / 2 - b.dot(x)).toBeLessThan(0);
  });

  it("give zero for a zero right-hand side, and for an operator that overflows", () => {
    const [zero, limits] = [new Vector(b.layout), { maxIterations: 5, tolerance: 1e-3 }];
    expect(conjugateGradients(operator, zero, limits)).toMatchObject({ x: zero, converged: true });
    const overflowing = diagonal(vectorOf(() => NaN));
    expect(conjugateGradients(overflowing, b, limits)).toMatchObject({ x: zero, converged: false });
  });
});

describe("the Lanczos iteration", () => {
  it("finds the leading eigenpairs, each once", () => {
    const { pairs, converged } = leadingEigenpairs(operator, b, 12, { maxIterations: N, tolerance: 1e-9 });
    expect(converged).toBe(true);
    pairs.forEach(({ value, vector }, i) => {
      expect(value / spectrum.data[i]).toBeCloseTo(1, 11);
      expect(operator.apply(vector).plus(vector, -value).norm() / value).toBeLessThan(1e-9);
    });
  });

  it("stops when the operator keeps the span", () => {
    const lanczos = new Lanczos(withSpectrum(spectrum.map((_, i) => 1 + (i % 3))), b);
    while (lanczos.step());
    expect(lanczos.ritzValues().map(({ value }) => value)).toEqual([3, 2, 1].map((value) => expect.closeTo(value, 10)));
  });
});

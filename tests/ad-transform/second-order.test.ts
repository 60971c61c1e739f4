import { dirname, join } from "node:path";
import { generate } from "../../ad-transform/index.js";
import { beforeAll, describe, expect, it } from "vitest";
import { BACKENDS, loadFiles, writeSources } from "./support.js";

const [file] = writeSources({
  "costs.ts": `
import { checkpointed, withAdjoint, withSlopes, zeros } from "mm5-adjoint/kernel";

export function rosenbrock(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length - 1; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
  return sum;
}

// Each of the following is the square of the product of x.
export function taped(x: Float64Array): number {
  let [product, i] = [1, 0];
  while (product > 0 && i < x.length) {
    product *= x[i];
    i++;
  }
  return product * product;
}
function accumulate(work: Float64Array): void {
  for (let i = 1; i < work.length; i++) work[i] *= work[i - 1];
}
function productOf(x: Float64Array): number {
  const work = x.slice();
  accumulate(work);
  return work[work.length - 1];
}
export function called(x: Float64Array): number {
  return productOf(x) * productOf(x);
}
export function overwritten(x: Float64Array): number {
  for (let i = 0; i < x.length; i++) x[i] = x[i] * x[i];
  accumulate(x);
  return x[x.length - 1];
}
export function logarithms(x: Float64Array): number {
  const work = zeros(2, x.length);
  for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) work.set(k, i, Math.log(Math.sqrt(x[i]) / x[i] ** 1.5));
  let sum = 0;
  for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) sum -= work.get(k, i);
  return Math.exp(sum);
}
export function withCheckpoints(x: Float64Array): number {
  const state = Float64Array.of(1, 1);
  let product = 1;
  for (const n of checkpointed(2 * x.length, 50)) {
    state[n % 2] *= x[n % x.length];
    product = state[0] * state[1];
  }
  return product;
}
const square = withSlopes((a: number) => a * a, (a: number) => 2 * a);
export function bySlopes(x: Float64Array): number {
  let product = 1;
  for (let i = 0; i < x.length; i++) product *= square(x[i]);
  return product;
}
function scale(a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < a.length; i++) b[i] *= a[i];
}
function tangent(a9: Float64Array, a: Float64Array, b9: Float64Array, b: Float64Array): void {
  for (let i = 0; i < a.length; i++) b[i] = b[i] * a9[i] + b9[i] * a[i];
  scale(a9, b9);
}
function adjoint(a9: Float64Array, a: Float64Array, b9: Float64Array, b: Float64Array): void {
  for (let i = 0; i < a.length; i++) a[i] += b9[i] * b[i];
  scale(a9, b);
}
const scaled = withAdjoint(scale, { tangent, adjoint });
export function byAdjoint(x: Float64Array): number {
  const [work, ones] = [new Float64Array(x.length).fill(1), new Float64Array(x.length).fill(1)];
  for (let pass = 0; pass < 2; pass++) scaled(x, work);
  scaled(ones, work);
  return productOf(work);
}

export function scalars(a: number, b: number): number {
  return a > b ? a * a * Math.sin(b) : b;
}`,
});

const POINT = [1.1, 0.7, 1.3, 0.9, 1.6];
const matrix = (entry) => POINT.map((_, i) => POINT.map((_, j) => entry(i, j)));

function expectClose(actual, expected) {
  const scale = Math.max(...expected.flat().map(Math.abs));
  expected.flat().forEach((value, i) => expect(Math.abs(actual.flat()[i] - value)).toBeLessThan(1e-14 * scale));
}

describe.each(BACKENDS)("the tangent of the adjoint on %s", (backend) => {
  let kernels;
  beforeAll(async () => ({ kernels } = await loadFiles([file], backend, { secondOrder: true })));

  function derivativesOf(name) {
    const gradient = new Float64Array(POINT.length);
    const hessian = POINT.map((_, column) => {
      const direction = Float64Array.from(POINT, (_, i) => Number(i === column));
      const product = new Float64Array(POINT.length);
      kernels[`LA${name}`](Float64Array.from(POINT), direction, gradient.fill(0), product, 1, 0);
      return [...product];
    });
    return { gradient: [...gradient], hessian };
  }

  it("gives Rosenbrock's Hessian", () => {
    const diagonal = (i) => (i > 0 ? 200 : 0) + (i < 4 ? 1200 * POINT[i] ** 2 - 400 * POINT[i + 1] + 2 : 0);
    const entry = (i, j) => (i === j ? diagonal(i) : Math.abs(i - j) === 1 ? -400 * POINT[Math.min(i, j)] : 0);
    expectClose(derivativesOf("rosenbrock").hessian, matrix(entry));
  });

  it.each(["taped", "called", "overwritten", "logarithms", "withCheckpoints", "bySlopes", "byAdjoint"])(
    "gives the gradient and Hessian of a squared product: %s",
    (name) => {
      const value = POINT.reduce((product, x) => product * x * x, 1);
      const { gradient, hessian } = derivativesOf(name);
      expectClose(
        gradient,
        POINT.map((x) => (2 * value) / x),
      );
      expectClose(
        hessian,
        matrix((i, j) => ((i === j ? 2 : 4) * value) / (POINT[i] * POINT[j])),
      );
    },
  );

  it("returns the adjoints of scalars, each with its tangent", () => {
    const [a, b] = [2, 0.5];
    expectClose(kernels.LAscalars(a, 1, 0, 0, b, 0, 0, 0, 1, 0), [
      2 * a * Math.sin(b),
      2 * Math.sin(b),
      a * a * Math.cos(b),
      2 * a * Math.cos(b),
    ]);
  });
});

it("answers generated code as an input by pointing to the option", async () => {
  const [source] = writeSources({ "square.ts": "export const square = (x: number): number => x * x;" });
  const out = join(dirname(source), "derived");
  await generate([source], { out });
  await expect(generate([join(out, "Asquare.ts")], { out })).rejects.toThrow(/is generated code.*--second-order/);
});

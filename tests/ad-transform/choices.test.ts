import { expect, it } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { BACKENDS, expectRightDerivatives, loadFiles, writeSources } from "./support.js";

const [file, aliasing] = writeSources({
  "choices.ts": `
const WEIGHTS = [0.2, 0.5, 0.3];
function weighted(weights: readonly number[], x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i] * x[i] * x[i];
  return sum;
}
function peak(x: Float64Array): { at: number; height: number } {
  let at = 0;
  for (let i = 1; i < x.length; i++) if (x[i] > x[at]) at = i;
  return { at, height: x[at] * x[at] };
}
export function f(x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < y.length; i++) {
    const top = x[i] > 1 ? peak(x) : { at: i, height: Math.sin(x[i]) };
    top.height *= weighted(WEIGHTS, x) + weighted([y[0], 2], x);
    y[i] = top.height * x[top.at];
  }
}`,
  "aliasing.ts": `export function f(a: { v: number }, b: { v: number }): void { const c = a.v > 0 ? a : b; c.v = 1; }`,
});

it.each(BACKENDS)("new records can be chosen between, and helpers can take lists, on %s", async (backend) => {
  const { kernels } = await loadFiles([file], backend);
  const { f } = await import(file);
  for (const seed of [1, 2]) expectRightDerivatives(f, { M: kernels.Mf, L: kernels.Lf, A: kernels.Af }, seed);
});

it("a choice between records that exist already is refused, since it would alias one", () => {
  expect(() => compile([aliasing], {})).toThrow(/aliasing\.ts:1:\d+: .* not a record/);
});

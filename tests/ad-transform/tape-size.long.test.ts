import { beforeAll, describe, expect, it, vi } from "vitest";
import { trafficOf } from "./fuzz/traffic.js";
import { BACKENDS, loadFiles, writeSources } from "./support.js";
import { BODIES, inputs, SOURCE } from "./tape-kernels.js";

const ITERATION = `import { withAdjoint, type Int } from "mm5-adjoint/kernel";
function relax(x: Float64Array, order: Int32Array, sweeps: Int): void {
  for (let n = 0; n < sweeps; n++) for (let i = 0; i < x.length; i++) x[order[i]] *= 0.999;
}
function both(x9: Float64Array, x: Float64Array, order: Int32Array, sweeps: Int): void {
  relax(x9, order, sweeps);
  relax(x, order, sweeps);
}
const solve = withAdjoint(relax, { tangent: both, adjoint: both });
export function iterated(x: Float64Array, order: Int32Array, sweeps: Int): void {
  for (let pass = 0; pass < 2; pass++) solve(x, order, sweeps);
}`;

const files = writeSources({ "kernels.ts": SOURCE, "iteration.ts": ITERATION });
const NAMES = Object.keys(BODIES);
const WIDTH = 4;

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

describe.each(BACKENDS)("code that changes part of an array, on %s", (backend) => {
  let kernels;
  beforeAll(async () => {
    ({ kernels } = await loadFiles(files, backend, { secondOrder: true }));
  }, 300_000);

  const ROWS = 12;
  const gradientAt = (name, step) => {
    const [{ arrays, index }, direction] = [inputs(ROWS, WIDTH), inputs(ROWS, WIDTH, 5).arrays];
    for (const k of [0, 2]) arrays[k].forEach((_, i) => (arrays[k][i] += step * direction[k + 1][i]));
    kernels[`A${name}`](...arrays, index);
    return [...arrays[1], ...arrays[3]];
  };

  it.each(NAMES)("has the transpose of its tangent as its adjoint: %s", (name) => {
    const { arrays, index } = inputs(ROWS, WIDTH, 5);
    const [direction, weights] = [arrays, inputs(ROWS, WIDTH).arrays].map(([, a, , w]) => [...a, ...w]);
    kernels[`L${name}`](...arrays, index);
    expect(dot(gradientAt(name, 0), direction) / dot([...arrays[1], ...arrays[3]], weights)).toBeCloseTo(1, 12);
  });

  it.each(NAMES)("has the differences of its gradient at second order: %s", (name) => {
    const { arrays, index } = inputs(ROWS, WIDTH);
    const [a9, a, w9, w] = arrays;
    const [, da, , dw] = inputs(ROWS, WIDTH, 5).arrays;
    const products = [a, w].map(({ length }) => new Float64Array(length));
    kernels[`LA${name}`](a9, da, a, products[0], w9, dw, w, products[1], index);
    const STEP = 1e-6;
    const [above, below] = [STEP, -STEP].map((step) => gradientAt(name, step));
    [...products[0], ...products[1]].forEach((value, i) =>
      expect(Math.abs(value - (above[i] - below[i]) / (2 * STEP))).toBeLessThan(1e-6 * Math.max(1, Math.abs(value))),
    );
  });

  if (backend !== "js") return;

  it.each(NAMES)("tapes no more for each row when there are more rows: %s", (name) => {
    const [few, many] = [100, 800].map((rows) => {
      const { arrays, index } = inputs(rows, WIDTH);
      const { written, left } = trafficOf(() => kernels[`A${name}`](...arrays, index));
      expect(left).toBe(0);
      return written / (rows * WIDTH);
    });
    expect(many).toBeLessThanOrEqual(1.1 * few);
    expect(many).toBeLessThan(16);
  });

  it.each(["L", "A"])("makes no array of zeros for each call of a rule on a passive array: %s", (family) => {
    const [few, many] = [10, 80].map((rows) => {
      const { arrays, index } = inputs(rows, WIDTH);
      const fill = vi.spyOn(Float64Array.prototype, "fill");
      kernels[`${family}ruleWithPassiveArray`](...arrays, index);
      const count = fill.mock.calls.length;
      fill.mockRestore();
      return count;
    });
    expect(many).toBeLessThanOrEqual(few + 1);
  });

  it("tapes no more for a custom rule that iterates longer", () => {
    const order = Int32Array.from({ length: 100 }, (_, i) => (7 * i) % 100);
    const ones = () => new Float64Array(100).fill(1);
    const [brief, long] = [1, 50].map((sweeps) => [
      trafficOf(() => kernels.Aiterated(ones(), ones(), order, sweeps)),
      trafficOf(() => kernels.LAiterated(ones(), ones(), ones(), ones(), order, sweeps)),
    ]);
    expect(long).toEqual(brief);
  });
});

import { beforeAll, describe, expect, it } from "vitest";
import { BACKENDS, expectRightDerivatives, loadFiles, writeSources } from "./support.js";

const SOLVER = `
import { stopGradient, withAdjoint, withSlopes, type Const, type Int } from "mm5-adjoint/kernel";

/** Replaces b by the solution u of (3 + d[i]) u[i] - c (u[i - 1] + u[i + 1]) = b[i]. The matrix is symmetric. */
function thomas(d: Float64Array, b: Float64Array, c: Const<number>): void {
  const ratio = new Float64Array(b.length);
  for (let i = 0; i < b.length; i++) {
    const pivot = 3 + d[i] - (i > 0 ? c * ratio[i - 1] : 0);
    ratio[i] = c / pivot;
    b[i] = (b[i] + (i > 0 ? c * b[i - 1] : 0)) / pivot;
  }
  for (let i = b.length - 2; i >= 0; i--) b[i] += ratio[i] * b[i + 1];
}
function tangent(d9: Float64Array, d: Float64Array, b9: Float64Array, b: Float64Array, c: Const<number>): void {
  thomas(d9, b9, c);
  for (let i = 0; i < b.length; i++) b[i] -= d[i] * b9[i];
  thomas(d9, b, c);
}
function adjoint(d9: Float64Array, d: Float64Array, b9: Float64Array, b: Float64Array, c: Const<number>): void {
  thomas(d9, b9, c);
  thomas(d9, b, c);
  for (let i = 0; i < b.length; i++) d[i] -= b[i] * b9[i];
}
const solve = withAdjoint(thomas, { tangent, adjoint });

const power = withSlopes(
  (a: number, n: Int, b: number) => a ** n * b,
  (a: number, n: Int, b: number) => n * a ** (n - 1) * b,
  (a: number, n: Int) => a ** n,
);

export function once(x: Float64Array, y: Float64Array): void {
  y[0] *= y[1];
  solve(x, y, 0.7);
  x[2] *= y[3];
}
export function looped(x: Float64Array, y: Float64Array): void {
  for (let n = 0; n < 3; n++) {
    solve(x, y, 0.2 * n);
    if (y[n] > 0) solve(y, x, 0.5);
    x[n] *= y[n + 1];
  }
}
export function mixed(x: Float64Array, y: Float64Array): void {
  const [fixed, unit] = [new Float64Array(6).fill(0.5), new Float64Array(6).fill(1)];
  solve(fixed, y, 1);
  solve(x, unit, 1);
  solve(fixed, fixed.slice(), 1);
  for (let i = 0; i < 6; i++) y[i] *= unit[i];
}
export function columns(x: Float64Array, y: Float64Array): void {
  for (let column = 0; column < 2; column++) {
    const [d, b] = [new Float64Array(3), new Float64Array(3)];
    for (let k = 0; k < 3; k++) [d[k], b[k]] = [x[3 * column + k], x[k] * x[k]];
    solve(d, b, 1);
    for (let k = 0; k < 3; k++) y[3 * column + k] = b[k] * b[0];
  }
}
export function slopes(x: Float64Array, y: Float64Array): void {
  for (let i = 1; i < 6; i++) y[i] = power(y[i - 1], 2, x[i]) / 4 + power(0.5, i, y[i]) * power(x[0], 3, 0.1);
  x[0] = power(x[0], 2, x[0]);
}
`;

/** These rules differ from the true derivatives, so the tests can tell that they are used. */
const SIMPLIFIED = `
interface Cell { q: Float64Array; gain: number; rate: Const<number> }
interface Change { q: Float64Array; gain: number }
function square(cell: Cell): void {
  cell.q[0] = cell.rate * cell.gain * cell.q[0] ** 2;
}
function roughTangent(cell9: Cell, cell: Change): void {
  square(cell9);
  cell.q[0] = 10 * cell.q[0] + 100 * cell.gain;
}
function roughAdjoint(cell9: Cell, cell: Change): void {
  cell.gain += 100 * cell.q[0];
  cell.q[0] *= 10;
}
export const rough = withAdjoint(square, { tangent: roughTangent, adjoint: roughAdjoint });
export function roughWithFixedGain(q: Float64Array): void {
  rough({ q, gain: 2, rate: 1 });
}
export function roughWithGain(q: Float64Array, gain: number): void {
  rough({ q, gain: 2 * gain, rate: 1 });
}
function clip(q: Float64Array, leak: Const<number>, weight: Const<Float64Array>): void {
  q[0] = Math.max(q[0], 0);
}
function leaky(q9: Float64Array, q: Float64Array, leak: Const<number>, weight: Const<Float64Array>): void {
  if (q9[0] < 0) q[0] *= leak * weight[0];
  clip(q9, leak, weight);
}
const softClip = withAdjoint(clip, { tangent: leaky, adjoint: leaky });
export function clipped(q: Float64Array, leak: Const<number>): void {
  softClip(q, 2 * leak, Float64Array.of(3));
}
export const ramp = withSlopes((x: number) => Math.max(x, 0), (x: number) => 1 / (1 + Math.exp(-x)));
export function frozen(x: number): number {
  return x * stopGradient(x * x) + stopGradient(ramp(x));
}
`;

const [ruled, automatic] = writeSources({
  "ruled.ts": SOLVER + SIMPLIFIED,
  "automatic.ts": SOLVER.replace("const solve = withAdjoint(thomas, { tangent, adjoint });", "").replaceAll(
    "solve(",
    "thomas(",
  ),
});
const one = (value) => Float64Array.of(value);

describe.each(BACKENDS)("custom rules on %s", (backend) => {
  let kernels, plain;
  beforeAll(async () => {
    ({ kernels } = await loadFiles([ruled], backend));
    ({ kernels: plain } = await loadFiles([automatic], "js"));
  });

  it.each(["once", "looped", "mixed", "columns", "slopes"])("give true derivatives from true rules: %s", (name) => {
    const [M, L, A] = ["M", "L", "A"].map((family) => kernels[family + name]);
    expectRightDerivatives(plain[`M${name}`], { M, L, A });
  });

  it("use the slopes of an entry point, and keep its value", () => {
    expect(kernels.Mramp(-1)).toBe(0);
    expect(kernels.Lramp(0, 4)).toEqual([0, 2]);
    expect(kernels.Aramp(0, 1, 4)).toBe(3);
  });

  it("use the tangent and adjoint of an entry point", () => {
    const basic = () => ({ q: one(3), gain: 2, rate: 0.5 });
    const [cell9, change, adjoint] = [basic(), { q: one(1), gain: 2 }, { q: one(1), gain: 2 }];
    kernels.Lrough(cell9, change);
    kernels.Arough(basic(), adjoint);
    expect([cell9.q, change.q]).toEqual([one(9), one(210)]);
    expect(adjoint).toEqual({ q: one(10), gain: 102 });
  });

  it("take records whose fields are constants or expressions", () => {
    const [fixed, free, adjoint] = [one(1), one(1), one(1)];
    kernels.LroughWithFixedGain(one(3), fixed);
    kernels.LroughWithGain(one(3), free, 1, 1);
    expect([fixed, free]).toEqual([one(10), one(210)]);
    expect([kernels.AroughWithGain(one(3), adjoint, 1, 0), adjoint]).toEqual([200, one(10)]);
  });

  it("receive the arguments that only the rule reads", () => {
    const [change, adjoint] = [one(1), one(1)];
    kernels.Lclipped(one(-1), change, 0.25);
    kernels.Aclipped(one(-1), adjoint, 0.25);
    expect([change, adjoint]).toEqual([one(1.5), one(1.5)]);
  });

  it("treat stopGradient's value as a constant", () => {
    expect(kernels.Lfrozen(3, 1)).toEqual([30, 9]);
    expect(kernels.Afrozen(3, 0, 1)).toBe(9);
  });
});

it.each([
  ["export const f = withSlopes((a: number, b: number) => a * b, (a: number) => a);", "one slope for each of: a, b"],
  ["export const f = withSlopes((a: Float64Array) => a[0], () => 1);", "a number that depends on numbers"],
  ["export const f = withAdjoint(thomas, { tangent, adjoint: thomas });", "parameters of this adjoint do not follow"],
  ["export const f = withAdjoint(thomas, { tangent });", "the rule has no adjoint"],
  [
    `function spoil(d9: Float64Array, d: Float64Array, b9: Float64Array, b: Float64Array, c: Const<number>): void { d9[0] = 0; }
    export const f = withAdjoint(thomas, { tangent, adjoint: spoil });`,
    "spoil changes d9, which f does not change",
  ],
])("refuses %s", async (line, message) => {
  await expect(loadFiles(writeSources({ "bad.ts": SOLVER + line }), "js")).rejects.toThrow(message);
});

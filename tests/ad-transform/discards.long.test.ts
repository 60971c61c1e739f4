/** A NaN or an overflow that does not reach the value does not reach the derivatives. One that does, shows. */
import { beforeAll, describe, expect, it } from "vitest";
import { FORMS, loadFormulas, type Formulas } from "./formulas.js";
import { BACKENDS, loadFiles, writeSources } from "./support.js";

/** Each is constant near its point (a, b, c). */
const FLAT: [string, number[]][] = [
  ["const m = (a - c) ** 2 * b; Number.isNaN(m) ? 0 : m", [1, 2, NaN]],
  ["let m = a * b * c; if (!Number.isFinite(m)) m = 0; m", [1, 2, Infinity]],
  ["let m = a * b * c; m = 3; m", [1, 2, NaN]],
  ["const m = Math.sin(a * c) + Math.cos(b * c) + Math.tan(c); a > 5 ? m : 0", [1, 2, Infinity]],
  [
    "const m = Math.sqrt(a) + Math.cbrt(c) + Math.asin(b) + Math.acosh(a) + Math.abs(c * a); a > 0 ? m : 0",
    [-1, 2, NaN],
  ],
  ["const m = Math.hypot(a, c) + Math.atan2(c, b) + Math.atan(c) + Math.tanh(c) + (a % c); a > 5 ? m : 0", [1, 2, NaN]],
  ["const m = a / c + c / b + a ** c + c ** 3 + c ** 1.5 + Math.log2(c); a > 5 ? m : 0", [1, 2, NaN]],
  ["const m = Math.max(a * c, b, c); a > 5 ? m : 0", [1, 2, NaN]],
  ["Math.min(Math.exp(a) * b, 7)", [800, 2, 0]],
  ["const m = a * b * c; Math.max(m, 1, -m * m)", [1, 2, -Infinity]],
  ["1 / (1 + Math.exp(-(a - 1) / 1e-3))", [0.2, 0, 0]],
  // Here the perturbation overflows, although the value does not.
  ["1 / (1 + Math.exp(-(a - 1) / 1e-3))", [0.295, 0, 0]],
  ["c / (1 + b * Math.exp(a))", [800, 2, 3]],
  ["(1 + b * Math.exp(a)) ** -2 + (1 + Math.cosh(a)) ** -c + 0.5 ** Math.exp(a)", [800, 2, 3]],
  ["Math.exp(-b * Math.exp(a)) + Math.expm1(-Math.sinh(a) * b)", [800, 2, 0]],
  ["Math.atan(b * Math.exp(a)) + Math.tanh(b * Math.exp(a))", [800, 2, 0]],
  ["Math.atan2(b * Math.exp(a), c) + Math.atan2(c, b * Math.exp(a))", [800, 2, 3]],
  ["1 / Math.hypot(Math.exp(a), b) + 1 / Math.sqrt(Math.exp(a)) + 1 / Math.log(Math.exp(a) * b)", [800, 2, 0]],
  ["Math.exp(-b / (a * a))", [0, 2, 0]],
];
const SHOWING = [
  "(a - c) ** 2",
  "Math.abs(a - c)",
  "Math.max(a * c, 0)",
  "1 / (1 + Math.exp(a * c))",
  "b > 0 ? a * c : 0",
];

/** Each is Σ (x - obs)² over the observations that are present, which are all but the second and the last. */
const MISFITS = "const m = new Float64Array(x.length); misfits(x, obs, m);";
const COSTS = {
  branch: "for (let i = 0; i < x.length; i++) { const m = (x[i] - obs[i]) ** 2; if (!Number.isNaN(m)) sum += m; }",
  skip: "for (let i = 0; i < x.length; i++) { const m = (x[i] - obs[i]) ** 2; if (isNaN(obs[i])) continue; sum += m; }",
  undo: "for (let i = 0; i < x.length; i++) { const old = sum; sum += (x[i] - obs[i]) ** 2; if (isNaN(sum)) sum = old; }",
  array: `${MISFITS} for (let i = 0; i < m.length; i++) if (!isNaN(m[i])) sum += m[i];`,
  cleaned: `${MISFITS} clean(m); sum = total(m);`,
  overwritten: `${MISFITS} m[1] = 0; m[m.length - 1] = 0; sum = total(m);`,
  range: `${MISFITS} sum = m[0]; for (let i = 2; i < m.length - 1; i++) sum += m[i];`,
  flagged: `const m = zeros(2, x.length);
    for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) m.set(k, i, 0.5 * (x[i] - obs[i]) ** 2);
    for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) {
      const flag = isNaN(obs[i]) ? 0 : 1;
      if (flag === 1) sum += m.get(k, i);
    }`,
  field: `const m = zeros(2, x.length);
    for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) m.set(k, i, 0.5 * (x[i] - obs[i]) ** 2);
    for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) if (isNaN(obs[i])) m.set(k, i, 0);
    for (let k = 0; k < 2; k++) for (let i = 0; i < x.length; i++) sum += m.get(k, i);`,
};
const SOURCE = `
import { zeros, type Const } from "mm5-adjoint/kernel";
function misfits(x: Float64Array, obs: Const<Float64Array>, m: Float64Array): void {
  for (let i = 0; i < x.length; i++) m[i] = (x[i] - obs[i]) ** 2;
}
function clean(m: Float64Array): void { for (let i = 0; i < m.length; i++) m[i] = isNaN(m[i]) ? 0 : m[i]; }
function total(m: Float64Array): number { let sum = 0; for (let i = 0; i < m.length; i++) sum += m[i]; return sum; }
${Object.entries({ ...COSTS, unmasked: `${MISFITS} sum = total(m);` })
  .map(
    ([name, body]) =>
      `export function ${name}(x: Float64Array, obs: Const<Float64Array>): number { let sum = 0; ${body} return sum; }`,
  )
  .join("\n")}`;

describe.each(BACKENDS)("on %s", (backend) => {
  let formulas: Formulas;
  let kernels;
  beforeAll(async () => {
    formulas = await loadFormulas([...FLAT.map(([formula]) => formula), ...SHOWING], backend);
    ({ kernels } = await loadFiles(writeSources({ "costs.ts": SOURCE }), backend));
  }, 120_000);

  it.each(FLAT)("%s is flat at %j", (formula, point) => {
    for (const form of FORMS) {
      const [{ value, tangent, adjoint, hessian }] = formulas(formula, form, [point]);
      expect(Number.isFinite(value)).toBe(true);
      const slopes = [tangent, adjoint, ...hessian];
      expect(Math.max(...slopes.flat().map(Math.abs)), `${form}: ${slopes.join("; ")}`).toBeLessThan(1e-299);
    }
  });

  it.each(SHOWING)("%s shows a NaN", (formula) => {
    for (const form of FORMS) {
      const [{ value, tangent, adjoint }] = formulas(formula, form, [[1, 2, NaN]]);
      expect([value, tangent[0], adjoint[0]]).toEqual([NaN, NaN, NaN]);
    }
  });

  const gradientOf = (name: string): number[] => {
    const gradient = new Float64Array(6);
    kernels[`A${name}`](Float64Array.of(2, 3, 4, 5, 6, 7), gradient, Float64Array.of(1, NaN, 1, 1, 1, NaN), 1);
    return [...gradient];
  };

  it.each(Object.keys(COSTS))("missing observations have no gradient: %s", (name) => {
    expect(gradientOf(name)).toEqual([2, 0, 6, 8, 10, 0]);
  });

  it("missing observations that spoil the cost spoil its gradient", () => {
    expect(gradientOf("unmasked")).toEqual([2, NaN, 6, 8, 10, NaN]);
  });
});

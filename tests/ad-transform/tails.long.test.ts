/**
 * Every rule's first and second derivatives, across the whole range of doubles. The oracle evaluates the textbook
 * formulas as they stand, in binary floating point with exact sums and products and no limit on the exponent.
 */
import { beforeAll, describe, expect, it } from "vitest";
import { FORMS, loadFormulas, type Formulas } from "./formulas.js";
import { BACKENDS } from "./support.js";
import { add, div, exp, mul, neg, power, sqrt, sub, toDouble, wide, type Wide } from "./wide-numbers.js";

/** The gradient and the Hessian's upper triangle: [f', f''] or [fa, fb, faa, fab, fbb]. Undefined is not compared. */
type Oracle = (a: number, b: number) => (Wide | undefined)[];

const sq = (a: Wide): Wide => mul(a, a);
const cosh = (a: number): Wide => div(add(exp(a), exp(-a)), 2);
/** The difference of two exponentials from `Math.exp` would cancel near zero. */
const sinh = (a: number): Wide => (Math.abs(a) < 700 ? wide(Math.sinh(a)) : div(sub(exp(a), exp(-a)), 2));
/** For f' = sign / √u, where u' = 2 v. */
const inverseRoot = (sign: number, u: Wide, v: Wide): Wide[] => [
  div(sign, sqrt(u)),
  div(mul(-sign, v), mul(u, sqrt(u))),
];
const logarithm = (u: Wide, scale = 1): Wide[] => [div(scale, u), div(-scale, sq(u))];
const monomial = (a: number, n: number): Wide[] => [
  mul(n, div(power(a, n), a)),
  mul(n * (n - 1), div(power(a, n), sq(a))),
];

const UNARY: Record<string, Oracle> = {
  "Math.abs(a)": (a) => [Math.sign(a), 0],
  "a * a": (a) => monomial(a, 2),
  "Math.sqrt(a)": (a) => monomial(a, 0.5),
  "Math.cbrt(a)": (a) => [div(Math.cbrt(a), mul(3, a)), div(mul(-2, Math.cbrt(a)), mul(9, sq(a)))],
  ...Object.fromEntries([-3, -0.5, 0.875, 1.5, 2.5, 3, 4].map((n) => [`a ** ${n}`, (a: number) => monomial(a, n)])),
  "Math.exp(a)": (a) => [exp(a), exp(a)],
  "Math.expm1(a)": (a) => [exp(a), exp(a)],
  "Math.log(a)": (a) => logarithm(a),
  "Math.log1p(a)": (a) => logarithm(add(1, a)),
  "Math.log2(a)": (a) => logarithm(a, 1 / Math.LN2),
  "Math.log10(a)": (a) => logarithm(a, 1 / Math.LN10),
  "Math.sin(a)": (a) => [Math.cos(a), -Math.sin(a)],
  "Math.cos(a)": (a) => [-Math.sin(a), -Math.cos(a)],
  "Math.tan(a)": (a) => [div(1, sq(Math.cos(a))), div(2 * Math.sin(a), mul(Math.cos(a), sq(Math.cos(a))))],
  "Math.asin(a)": (a) => inverseRoot(1, sub(1, sq(a)), -a),
  "Math.acos(a)": (a) => inverseRoot(-1, sub(1, sq(a)), -a),
  "Math.atan(a)": (a) => [div(1, add(1, sq(a))), div(mul(-2, a), sq(add(1, sq(a))))],
  "Math.sinh(a)": (a) => [cosh(a), sinh(a)],
  "Math.cosh(a)": (a) => [sinh(a), cosh(a)],
  "Math.tanh(a)": (a) => [div(1, sq(cosh(a))), div(mul(-2, sinh(a)), mul(cosh(a), sq(cosh(a))))],
  "Math.asinh(a)": (a) => inverseRoot(1, add(sq(a), 1), a),
  "Math.acosh(a)": (a) => inverseRoot(1, sub(sq(a), 1), a),
  "Math.atanh(a)": (a) => [div(1, sub(1, sq(a))), div(mul(2, a), sq(sub(1, sq(a))))],
};

const BINARY: Record<string, Oracle> = {
  "a * b": (a, b) => [b, a, 0, 1, 0],
  "a / b": (a, b) => {
    // The adjoint divides by b first, so its tangent passes through 1 / b², which must fit.
    const fits = isNormal(b * b) && isNormal(1 / (b * b));
    return [div(1, b), div(-a, sq(b)), 0, div(-1, sq(b)), fits ? div(mul(2, a), mul(b, sq(b))) : undefined];
  },
  "a % b": (a, b) => [1, div(sub(a % b, a), b), 0, 0, 0],
  "Math.hypot(a, b)": (a, b) => {
    const r = sqrt(add(sq(a), sq(b)));
    return [div(a, r), div(b, r), ...[sq(b), mul(-a, b), sq(a)].map((each) => div(each, mul(r, sq(r))))];
  },
  "Math.atan2(a, b)": (a, b) => {
    const r2 = add(sq(a), sq(b));
    const cross = div(mul(2, mul(a, b)), sq(r2));
    return [div(b, r2), div(-a, r2), neg(cross), div(sub(sq(a), sq(b)), sq(r2)), cross];
  },
  "a ** b": (a, b) => {
    const [p, log] = [power(a, b), Math.log(a)];
    const [slope, curvature] = monomial(a, b);
    return [slope, mul(p, log), curvature, mul(div(p, a), add(1, mul(b, log))), mul(p, sq(log))];
  },
};

const signed = (sizes: number[]): number[] => sizes.flatMap((size) => [size, -size]);
const decades = (step: number): number[] =>
  Array.from({ length: Math.floor(630 / step) + 1 }, (_, i) => (1 + (i % 7) / 10) * 10 ** (308 - step * i));
const NEAR_ONE = [10, 30, 52].flatMap((bits) => [1 - 2 ** -bits, 1 + 2 ** -bits]);
const SINGLES = signed([...decades(3), ...NEAR_ONE, 0.3, 3, 20, 40, 300, 353, 360, 700, 709.7, 740]).map((a) => [a]);
const isNormal = (a: number): boolean => Math.abs(a) >= 2 ** -1022;
const pairsOf = (as: number[], bs: number[]): number[][] =>
  as.flatMap((a) => bs.map((b) => [a, b])).filter((pair) => pair.every(isNormal));
const PAIRS = pairsOf(signed([...decades(35), 0.7, 3e-170]), [...decades(21), -1.3, -1e-170]);
const POWERS = pairsOf(decades(7), [-3, -0.5, 0.25, 1, 1.5, 2, 3.5]);

/** A slope may be off by this share, or by the least normal double. The worst is 2.1e-15, of the native cbrt. */
const TOLERANCE = 3e-15;
/** Within this factor of overflow, a product on the way to a slope may overflow. */
const LARGEST = Number.MAX_VALUE / 16;

/** Compositions whose factors leave the range of doubles: a formula, a point, the gradient and the Hessian. */
const R2 = 1.17 ** 2 + 0.72 ** 2;
const [CROSS, SKEW] = [(2 * 1.17 * 0.72) / R2 ** 2, (1.17 ** 2 - 0.72 ** 2) / R2 ** 2];
const CHAINS: [string, number[], number[], number[]][] = [
  ["Math.acosh(Math.exp(a)) + Math.asinh(Math.exp(b))", [400, 400], [1, 1], [0, 0, 0]],
  ["Math.LN10 * Math.log10(Math.exp(a)) + Math.log(Math.hypot(Math.exp(b), 1))", [400, 400], [1, 1], [0, 0, 0]],
  ["(1e-170 * a) / (1e-170 * b)", [3, 2], [0.5, -0.75], [0, -0.25, 0.75]],
  ["Math.atan2(1e-170 * a, 1e-170 * b)", [1.17, 0.72], [0.72 / R2, -1.17 / R2], [-CROSS, SKEW, CROSS]],
  ["Math.atan2(1e170 * a, 1e170 * b)", [1.17, 0.72], [0.72 / R2, -1.17 / R2], [-CROSS, SKEW, CROSS]],
  ["1e-170 * Math.hypot(1e170 * a, 1e170 * b)", [3, 4], [0.6, 0.8], [0.128, -0.096, 0.072]],
];

describe.each(BACKENDS)("on %s", (backend) => {
  let formulas: Formulas;
  beforeAll(async () => {
    const all = [...Object.keys(UNARY), ...Object.keys(BINARY), ...CHAINS.map(([formula]) => formula)];
    formulas = await loadFormulas(all, backend);
  }, 120_000);

  it.each(Object.entries({ ...UNARY, ...BINARY }))("%s has its slopes wherever they are doubles", (formula, oracle) => {
    const points = formula in UNARY ? SINGLES : formula === "a ** b" ? POWERS : PAIRS;
    const axes = formula in UNARY ? [0] : [0, 1];
    const results = FORMS.map((form) => formulas(formula, form, points));
    const wrong: string[] = [];
    let compared = 0;
    points.forEach(([a, b], at) => {
      if (!Number.isFinite(results[0][at].value)) return;
      const expected = oracle(a, b).map((slope) => (slope === undefined ? NaN : toDouble(slope)));
      const fits = (slope: number): boolean => Math.abs(slope) < LARGEST;
      if (!expected.slice(0, axes.length).every(fits)) return;
      for (const { tangent, adjoint, hessian } of results.map((each) => each[at])) {
        const compare = (name: string, found: number, slope: number): void => {
          if (!fits(slope)) return;
          compared++;
          if (!(Math.abs(found - slope) <= TOLERANCE * Math.abs(slope) + 2 ** -1022))
            wrong.push(`${name} at ${points[at]}: ${found}, not ${slope}`);
        };
        for (const i of axes) {
          compare(`L${i}`, tangent[i], expected[i]);
          compare(`A${i}`, adjoint[i], expected[i]);
          for (const j of axes) compare(`H${i}${j}`, hessian[i][j], expected[axes.length + i + j]);
        }
      }
    });
    expect(wrong.slice(0, 5), `${wrong.length} of ${compared}`).toEqual([]);
    expect(compared).toBeGreaterThan(500);
  });

  it.each(CHAINS)("%s at %j", (formula, point, gradient, curvatures) => {
    for (const form of FORMS) {
      const [{ tangent, adjoint, hessian }] = formulas(formula, form, [point]);
      for (const i of [0, 1]) {
        for (const found of [tangent, adjoint]) expect(found[i]).toBeCloseTo(gradient[i], 14);
        for (const j of [0, 1]) expect(hessian[i][j]).toBeCloseTo(curvatures[i + j], 14);
      }
    }
  });
});

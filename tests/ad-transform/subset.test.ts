import { beforeAll, describe, it } from "vitest";
import { BACKENDS, expectRightDerivatives, loadFiles, writeSources } from "./support.js";

const SHARED = `
import DAMPING, { square as sq, Phase, WEIGHTS } from "../lib/index.js";
import * as lib from "../lib/index.js";
import cube from "../lib/odd name.v2.js";
type Int = number;
type Const<T> = T;
interface Pair { a: number; b: number }
const { sin, PI, max: larger } = Math;
const root = Math.sqrt;
const GRID = [[1, 2, 3], [4, 5, 6]] as const;
const ORDER = Int32Array.of(3, 1, 5, 0, 2, 4);
const AIR = Object.freeze({ gas: { r: 287, cp: 1004 }, levels: [0.2, 0.7] });
const KAPPA = AIR.gas.r / AIR.gas.cp;
const COMPUTED = sq(1.5);
function bump(p: Pair): number { p.a *= p.b; return p.a; }
function polar(a: number, b: number) { return { r: Math.hypot(a, b), angle: Math.atan2(b, a) }; }
function both(a: number, b: number): [number, number] { const pair = [a * b, a / b]; return pair as [number, number]; }
function dot([a, b]: [number, number], c: number): number { return a * b * c; }
function stretch(v: [number, number]): number { v[0] *= v[1]; return v[0]; }
function blend(a: number, b = a * a, c = b + 1): number { a += c; return a * b; }
function scaled(c: Const<number>, v: Const<Float64Array>, i: Int): number { return c * v[i]; }
function doubled(v: Float64Array): Float64Array { const w = v.slice(); for (let i = 0; i < w.length; i++) w[i] *= v[i]; return w; }
function spoil(v: Float64Array): number { v[0] *= v[1]; return 1; }
function shift(from: Float64Array, to: Float64Array): void { for (let i = 1; i < 6; i++) to[i] = from[i - 1] * from[i]; }
function firstAbove(v: Float64Array, limit: number): number { for (const each of v) if (each > limit) return each * each; return limit; }
`;

const UNARY = "abs sqrt cbrt exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh";
const NAMES = `double int float register static_ auto signed restrict asm inline main errno exp pow y0 j1 gamma NAN M_PI
  linux θ Δt 温度 $ $x _ __x x9 y9 x_b tape arena Mf Lnames signatures times over whole flat Number undefined Float64Array
  checkArguments constructor toString`.split(/\s+/);

/** Bodies of f(x, y), on arrays of six values between 0.5 and 1.5. */
const KERNELS = {
  math: UNARY.split(" ")
    .map((name, i) => `y[${i % 6}] += Math.${name}(x[${i % 5}] / 2) * x[5];`)
    .join("\n"),
  moreMath: `y[0] = Math.acosh(1 + x[0]) * Math.pow(x[1], x[2]) + x[3] ** -2.5 + 2 ** x[4] + (-x[5]) ** 3;
    y[1] = Math.atan2(-x[0], x[1]) + Math.hypot(x[0], x[1], x[2]) + Math.hypot(-x[3]);
    y[2] = Math.min(x[0], x[1], x[2]) * Math.max(x[3], x[4], 1) * Math.sign(x[0] - 1);
    y[3] = x[0] * (Math.floor(-3 * x[1]) + Math.ceil(x[2]) + Math.trunc(-4 * x[3]) + Math.clz32(5) + Math.imul(-3, 7));`,
  arithmetic: `for (let i = -3; i < 3; i++) {
      y[i + 3] = x[i + 3] * (i / 2 + (i % 2) + Math.round(i + 0.5) + (i >> 1) + (i >>> 28) + (~i & 5) + ((i / 2) | 0));
      y[i + 3] += (-7 * x[0]) % x[1];
    }`,
  compound: `let a = x[0]; a += x[1]; a *= a; a -= x[2]; a /= x[3]; a **= 2; a %= 5; a++; y[0] *= a; y[1]--;`,
  loops: `let n = 6;
    for (let i = 0; i < n; i += 2) { y[i] *= x[i]; n--; }
    for (let i = 5, j = 0; i > j; i--, j++) y[i] *= y[j];
    for (let i = 1; i < 6; i *= 2) y[i] *= x[0];
    for (let t = 0; t < 1; t += 0.3) y[3] += t * y[3] * x[1];
    let k = 0;
    do { k++; if (k === 2) continue; y[k] *= y[k - 1]; } while (k < 4);
    while (true) { x[0] *= 1 + x[1]; if (x[0] > 4) break; }`,
  labels: `rows: for (let i = 0; i < 6; i++) for (let j = 0; j < 6; j++) {
      if (j > i) continue rows;
      if (i + j > 7) break rows;
      y[i] *= x[j];
    }
    if (x[0] > 1) return;
    y[0] *= y[1];`,
  switches: `for (let i = 0; i < 6; i++) {
      switch (i) {
        case Phase.Ice: y[i] *= x[0];
        default: y[i] *= x[1];
        case 2: case 3: { if (x[i] > 1) break; y[i] *= y[i]; continue; }
        case 4: const a = y[0]; y[i] *= a;
      }
      y[i] *= x[5];
    }`,
  truthiness: `const mask = Int32Array.of(0, 1, 0, -2, 0, 1);
    let seen = false;
    for (let i = 0; i < 6; i++) {
      if (mask[i] && !(i % 3)) y[i] *= x[i];
      seen ||= x[i] > 1;
      seen && spoil(y);
      y[i] += (NaN * i ? 1 : 2) * +seen * x[0] + (Number.isInteger(i / 2) ? x[1] : 0);
    }`,
  chains: `let a = 0, b = 0, i = 1; const k = new Int32Array(1);
    a = b = x[0] * x[1]; y[i] = i = 2; y[3] = k[0] = 2.5; [x[2], x[3]] = [x[3] * a, x[2] * b]; y[i] *= k[0];`,
  shadowing: `const a = x[0]; { const a = x[1] * x[1]; const Math = { sin: a }; y[0] = Math.sin * a; } y[1] = a * a;`,
  indirect: `for (let i = 0; i < 6; i++) y[ORDER[i]] *= x[ORDER[ORDER[i]]] * y[Math.floor(x[i] * 3)];`,
  workArrays: `const w = doubled(doubled(x)); const z = new Float64Array(6).fill(x[0], 1, -1); z.set([x[1], x[2]], 4);
    for (let i = 0; i < 6; i++) { const t = new Float64Array(i + 1); t[i] += w[i]; z[i] *= t[i] + t[0]; }
    y.set(z);`,
  constants: `for (let i = 0; i < 6; i++) y[i] = x[i] ** KAPPA * GRID[i % 2][i % 3] * AIR.levels[i % 2] * COMPUTED * WEIGHTS[i % 2];`,
  imports: `y[0] = sq(x[0]) * lib.square(x[1]) * cube(x[2]) * DAMPING * lib.WEIGHTS[1] * lib.Phase.Water;`,
  renamedMath: `const { cos } = Math; y[0] = sin(PI * x[0]) * cos(x[1]) * root(larger(x[2], x[3]));`,
  records: `const p = { a: x[0], b: x[1] }; const s = { p, copy: { ...p }, v: y }; const { p: same, copy: { a }, v } = s;
    same.a *= x[2]; v[0] = p.a * a; v[1] = p.a + bump(s.p) * p.a; p.a += bump(p); v[2] = p.a;`,
  results: `const { r, angle } = polar(x[0], x[1]); const [p, q] = both(r, angle); y[0] = p * q * firstAbove(x, 1);`,
  listsAreCopies: `let a = x[0]; const m = [[a, x[1]], [x[2], a]]; const r = { v: [x[3], a] }; const { v } = r;
    a *= a; x[1] *= a; m[1][0] *= a; v[0] *= a; y[0] = m[0][0] * m[0][1] * m[1][0]; y[1] = r.v[0] * r.v[1];`,
  tuples: `let a = x[2]; const t: [number, number] = [x[3], x[4]];
    y[0] = dot([x[0], x[1]], spoil(x)); y[1] = stretch([a, x[1]]) * a; y[2] = dot(t, a);`,
  order: `y[0] = x[0] + spoil(x) * x[0]; x[0] *= spoil(x) + 1; y[1] = x[0] > 9 && spoil(x) > 0 ? 1 : x[0] * spoil(x);`,
  defaults: `y[0] = blend(x[0]) * blend(x[1], x[2]) * blend(1, 2, x[3]);`,
  marksOfHelpers: `y[0] = scaled(x[0], x, 1) * scaled(2, x, 2);`,
  sameArrayTwice: `shift(x, x); shift(x, y);`,
  names: `${NAMES.map((name, i) => `let ${name} = x[${i % 6}]; ${name} *= Math.exp(-y[${i % 6}] / ${name});`).join("\n")}
    ${NAMES.map((name, i) => `y[${i % 6}] += ${name} ** 1.5;`).join("\n")}`,
};

const [file] = writeSources({
  "src/habits.ts": `${SHARED}${Object.entries(KERNELS)
    .map(([name, body]) => `export function ${name}(x: Float64Array, y: Float64Array): void {\n${body}\n}`)
    .join("\n")}`,
  "lib/index.ts": `export * from "./parts.js"; const DAMPING = 0.9; export default DAMPING;`,
  "lib/parts.ts": `export const square = (v: number) => v * v; export enum Phase { Ice = 1, Water = 5 }
    export const WEIGHTS = new Float64Array([0.25, 0.75]);`,
  "lib/odd name.v2.ts": `export default (v: number): number => { let c = 1; for (let i = 0; i < 3; i++) c *= v; return c; };`,
});

describe.each(BACKENDS)("the subset on %s", (backend) => {
  let kernels, source;
  beforeAll(async () => {
    ({ kernels } = await loadFiles([file], backend));
    source = await import(file);
  }, 120_000);

  it.each(Object.keys(KERNELS))("%s", (name) => {
    const [M, L, A] = [..."MLA"].map((form) => kernels[form + name]);
    for (const seed of [1, 2]) expectRightDerivatives(source[name], { M, L, A }, seed);
  });
});

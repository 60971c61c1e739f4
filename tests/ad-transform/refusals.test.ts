import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { SubsetError } from "../../ad-transform/diagnostics.js";
import { writeSources } from "./support.js";

function refusalOf(text) {
  try {
    compile(writeSources({ "kernel.ts": text }), {});
  } catch (error) {
    if (error instanceof SubsetError) return error;
    throw error;
  }
  throw new Error("The code was accepted.");
}

const kernel = (body, name = "f") => `export function ${name}(x: Float64Array, y: Float64Array): void { ${body} }`;
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i + 1)).join("\n");
const reading = (name) => kernel(`y[0] = ${name}[0];`, `reads${name}`);

/** Each line has one fault. */
const FAULTS = [
  [kernel("let i = 0; y[i++] = 1;", "a"), /assignment inside an expression/],
  [kernel("const g = () => 1; y[0] = g() + g();", "b"), /closure/],
  [kernel("c(x, y);", "c"), /recursion.*c -> c/],
  [`let total = 0; ${kernel("y[0] = total;", "d")}`, /mutable module state/],
  [kernel("const v = x.subarray(1); v[0] = v[1];", "e"), /aliases/],
  [kernel("let v = x; v = y;", "g"), /reassigned/],
  [kernel("const v = x[0] > 0 ? x : 1; y[0] = v;", "h"), /not an array/],
  [kernel("y[0] = Math.random();", "i"), /Math.random/],
  [kernel("var v = 1; y[0] = v;", "j"), /only const and let/],
  [kernel("let v: number; if (x[0] > 0) v = 1; y[0] = v;", "k"), /before it has a value/],
  [kernel("y[0] = x[0] || 1;", "l").replace("|| 1", "|| true"), /boolean is needed/],
  [kernel("x.forEach((v) => v);", "m"), /method forEach/],
  [kernel("throw new Error();", "n"), /exception/],
  ["export function o(x: number[]): number { return x[0] * x[1]; }", /type number\[\]/],
  ["export function p(x: number): number { if (x > 0) return x; }", /without returning/],
  ["export function q(r: { a: number }) { return { inner: r }; }", /alias/],
  ["export function s(a: number) { const r = { a }; return { one: r, two: r }; }", /alias/],
  ["export let t = (a: number) => a;", /not known until the module runs/],
  [`const A = [1]; ${kernel("A[0] = x[0];", "u")}`, /constant table/],
  [`const B = [1]; const other = B; other[0] = 2; ${reading("B")}`, /B may be changed/],
  [`const C = [1]; function put(v: number[]) { v[0] = 2; } const done = put(C); ${reading("C")}`, /C may be changed/],
  [`const D = [1]; [D[0]] = [2]; ${reading("D")}`, /D may be changed/],
  [`const E = [1]; function tune() { Object.assign(E, [2]); } ${reading("E")}`, /E may be changed/],
  [`const F = [1]; const all = { F }; for (const v of [all.F]) v.fill(2); ${reading("F")}`, /F may be changed/],
  [
    `function made() { const t = Float64Array.of(1); t[0] = 2; return t; } const G = made(); ${reading("G")}`,
    /fills a table/,
  ],
] as const;

describe("refusals", () => {
  it("list every fault of a run once, with its place, its line and a rewrite", () => {
    const { diagnostics, message } = refusalOf(FAULTS.map(([line]) => line).join("\n"));
    expect(diagnostics.map(({ line, message }) => [line, message])).toEqual(
      FAULTS.map(([, pattern], index) => [index + 1, expect.stringMatching(pattern)]),
    );
    expect(diagnostics.map(({ text }) => text)).toEqual(FAULTS.map(([line]) => line));
    expect(message).toContain(`kernel.ts:1:${FAULTS[0][0].indexOf("i++") + 1}: an assignment inside an expression`);
    expect(message).toContain("Make it a statement of its own");
  });

  it("go on past a faulty operand, argument, selector or loop header", () => {
    const body = `y[0] = Math.random() +\ng(null);\nswitch ("a") { default:\nthrow 1; }\nfor (const v of "ab")\nthrow v;`;
    const { diagnostics } = refusalOf(`${kernel(body)}\nfunction g(v: number): number { return v ?? 1; }`);
    expect(diagnostics.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });

  it("leave alone a table that other code only reads", () => {
    const text = `const T = [1, 2]; const sum = (v: number[]) => v[0] + v[1]; console.log(T, sum(T), T.map((v) => v));`;
    expect(compile(writeSources({ "kernel.ts": text + reading("T") }), {}).sources).toHaveLength(1);
  });

  it("meet arbitrary TypeScript", () => {
    const files = ["node_modules/zod/src/v4/core/util.ts", "node_modules/zod/src/v3/helpers/parseUtil.ts"];
    for (const file of files) expect(refusalOf(readFileSync(file, "utf8")).diagnostics.length).toBeGreaterThan(3);
  });
});

const fallThrough = (depth) =>
  depth ? `switch (1) { case 0: ; case 1: ; case 2: ; case 3: ${fallThrough(depth - 1)} }` : "y[0]++;";

describe("input past the limits is refused", () => {
  it.each([
    ["parentheses", kernel(`y[0] = ${"(".repeat(20_000)}1${")".repeat(20_000)};`), /nests more than/],
    ["a long sum", kernel(`y[0] = ${"x[0] + ".repeat(20_000)}1;`), /nests more than/],
    ["loops", kernel(`${"for (let i = 0; i < 2; i++) ".repeat(20)}y[0]++;`), /loops nest/],
    [
      "calls",
      lines(100, (i) => `function f${i}() { f${i + 1}(); }`) + kernel("f1();") + "function f101() {}",
      /calls nest/,
    ],
    ["fall-through", kernel(fallThrough(30)), /grows to more than/],
    [
      "constructors",
      `const c0 = (v: Float64Array) => v;${lines(40, (i) => `const c${i} = (v: Float64Array): Float64Array => c${i - 1}(c${i - 1}(v));`)}${kernel("c40(x);")}`,
      /grows to more than/,
    ],
    [
      "computed constants",
      `const one = () => 1; const C0 = one();${lines(40, (i) => `const C${i} = C${i - 1} + C${i - 1};`)}${kernel("y[0] = C40;")}`,
      /grows to more than/,
    ],
    [
      "constant records",
      `const R0 = { a: 1 };${lines(40, (i) => `const R${i} = { a: R${i - 1}, b: R${i - 1} };`)}${kernel("const r = R40;")}`,
      /more than 2000 fields/,
    ],
    [
      "constant tables",
      `const T0 = 1;${lines(4, (i) => `const T${i} = [${`T${i - 1},`.repeat(200)}];`)}${kernel("const t = T4;")}`,
      /table has more than/,
    ],
    [
      "record types",
      `type R0 = number;${lines(40, (i) => `interface R${i} { a: R${i - 1}; b: R${i - 1} }`)}export function f(r: R40) {}`,
      /more than 2000 fields/,
    ],
  ])("%s", (_, text, message) => {
    expect(refusalOf(text).diagnostics.map((each) => each.message)).toEqual([expect.stringMatching(message)]);
  });
});

import { describe, expect, it } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { BACKENDS, expectRightDerivatives, loadFiles, writeSources } from "./support.js";

const LISTS = `
export const LAST = ["b", "c"] as const;
export const NONE = [] as const;
export const ALL = ["a", ...NONE, ...LAST] as const;`;

/** Each is the body of a function of `x` and `y`, with the records below at hand. The inputs lie from 0.5 to 1.5. */
const RECORDS = `
  const r = { a: x[0], b: x[1], c: x[2] };
  const arrays = { a: x, b: y, c: x.slice() };
  const nested = { b: { value: x[3], rate: y }, c: { value: x[4], rate: x } };`;

const BODIES = {
  inOrder: `for (const name of ALL) { r[name] *= r.a + y[0]; y[0] = Math.sin(r[name]); }`,
  nestedFields: `for (const name of LAST) nested[name].rate[1] *= nested[name].value * arrays[name][2];`,
  calls: `for (const name of ALL) { const own = arrays[name].slice(); square(own); y[1] += own[1]; square(arrays[name]); }`,
  pairs: `for (const i of ALL) for (const j of lists.LAST) if (i !== j) y[2] += r[i] * r[j] * y[2];`,
  otherLists: `
    for (const name of NONE) y[0] = r[name];
    for (const name of ["c", ...LAST] as const) y[0] *= r[name] * WEIGHT[name] * ALL.length;
    y[1] = r[ALL[1]] ** 2;`,
  breaking: `for (const name of ALL) { y[0] *= r[name]; if (r[name] > 1) break; y[1] *= y[0]; } y[2] *= y[1];`,
  continuing: `for (const name of ALL) { if (r[name] > 1) continue; y[0] *= r[name]; }`,
  returning: `for (const name of ALL) { y[0] *= r[name]; if (r[name] < 1) return; } y[1] *= y[0];`,
  labels: `
    rows: for (let i = 0; i < 6; i++) {
      names: for (const name of ALL) {
        for (let j = 0; j < 3; j++) {
          if (arrays[name][j] > 1.4) continue names;
          if (x[i] * r[name] > 1.3) continue rows;
          if (y[i] > 2) break rows;
          y[i] += 0.1 * r[name] * x[j];
        }
        if (x[i] < 0.8) break;
      }
      y[i] *= y[i];
    }`,
  withinSwitch: `for (const name of ALL) { switch (Math.round(2 * r[name])) { case 1: continue; case 2: break; default: y[1] *= r[name]; } y[0] *= r[name]; }`,
  settledJumps: `for (const name of ALL) { y[0] *= r[name]; if (name === "b") break; } for (const name of ALL) { if (name === "c") return; y[1] *= r[name]; } y[2] = 0;`,
  // Each of these would ask `nested` for a field `a`, but for a comparison.
  ruledOut: `
    for (const name of ALL) {
      if (name !== "a") y[0] *= nested[name].value;
      y[1] *= name === "a" ? r.a : nested[name].value;
      if (name === "a" || nested[name].value > 1) y[2] *= r[name];
      name !== "a" && square(nested[name].rate);
      square(name === "a" ? x : nested[name].rate);
      if (name === "a") continue;
      y[3] *= nested[name].value;
    }`,
  checkpoints: `for (const n of checkpointed(3, 100)) for (const name of ALL) { if (r[name] > 1.2) break; y[n] *= r[name] * y[0]; }`,
};

const [file] = writeSources({
  "kernels.ts": `
import { checkpointed } from "mm5-adjoint/kernel";
import { ALL, LAST, NONE } from "./lists.js";
import * as lists from "./lists.js";
const WEIGHT = { b: 0.5, c: 0.25 };
function square(a: Float64Array): void { a[1] *= Math.cos(a[1]); }
${Object.entries(BODIES)
  .map(([name, body]) => `export function ${name}(x: Float64Array, y: Float64Array): void { ${RECORDS} ${body} }`)
  .join("\n")}`,
  "lists.ts": LISTS,
});

it.each(BACKENDS)("loops over names have JavaScript's values, and their derivatives, on %s", async (backend) => {
  const { kernels } = await loadFiles([file], backend);
  const source = await import(file);
  for (const name of Object.keys(BODIES)) {
    const [M, L, A] = ["M", "L", "A"].map((family) => kernels[family + name]);
    for (let seed = 1; seed <= 8; seed++) expectRightDerivatives(source[name], { M, L, A }, seed);
  }
});

describe("what cannot be unrolled is refused where it stands", () => {
  const doubling = Array.from({ length: 40 }, (_, n) => `const l${n + 1} = [...l${n}, ...l${n}];`).join(" ");

  // The fault is at the mark, ^.
  it.each([
    [`for (const name of ["a", "d"]) r.a += r[^name];`, /name can be "d", but the record has no such field/],
    [`for (let name of ALL) { ^name = ALL[0]; }`, /name cannot change/],
    [`for (const name of ALL) r.a += ^name;`, /not a field's name/],
    [`for (const name of ALL) if (^name === 1) r.a = 0;`, /not a field's name/],
    [`for (const name of ALL) if (^name) r.a = 0;`, /not a field's name/],
    [`for (const name of ALL) switch (^name) { case "a": r.a = 0; }`, /not a field's name/],
    [`for (const name of ALL) if (name < ^"b") r.a = 0;`, /text is not in the subset/],
    [`for (const name of ALL) r.a = r[r.b > 0 ? ^name : ALL[0]];`, /not a field's name/],
    [`for (const name of ALL) { const s = { ^[name]: 1 }; }`, /computed field name/],
    [`for (const name of ^["a", 1]) r.a = 0;`, /a list of numbers or a list of field names/],
    [`for (let i = 0; i < 3; i++) r.a += r[^ALL[i]];`, /subscripted by a variable/],
    [`const numbers = [1, 2]; const more = [^...numbers, 3];`, /a spread is not in the subset/],
    [`const names = ["a", "b"]; ^names.reverse();`, /method reverse/],
    [
      `for (const name of ALL) r.a += pick(r, name); } function pick(r: R, ^name: keyof R) { return r[name];`,
      /pass the field/,
    ],
    [`for (const name of OPEN) r[name] = 0; } const OPEN = ["a"]; { ^OPEN.push("b");`, /OPEN may be changed/],
    [
      `for (const name of MORE) r[name] = 0; } const OPEN = ["a"]; ^OPEN[0] = "b"; const MORE = [...OPEN]; {`,
      /OPEN may be changed/,
    ],
    [`const l0 = ALL; ${doubling.replace("[...l9, ", "[...l9, ^")}`, /more than 2000 items/],
  ])("%s", (marked, message) => {
    const head = `${LISTS.replaceAll("\n", "")} type R = { a: number; b: number; c: number }; export function f(r: R): void {`;
    const files = writeSources({ "kernel.ts": `${head}\n${marked.replace("^", "")} }` });
    expect(() => compile(files, {})).toThrow(
      new RegExp(`kernel\\.ts:2:${marked.indexOf("^") + 1}: .*${message.source}`, "s"),
    );
  });
});

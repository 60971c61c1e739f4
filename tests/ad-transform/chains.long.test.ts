/** Random sequences of stencils, run row by row as a chain, against the same code run loop by loop as JavaScript. */
import ndarray from "ndarray";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { explain } from "../../ad-transform/explain.js";
import { load } from "../../ad-transform/index.js";
import { seededRandom } from "../../ad-transform/verify/random.js";
import { writeSources } from "./support.js";

/** Set these to try more after a change to the chain. */
const PROGRAMS = Number(process.env.CHAIN_PROGRAMS ?? 4);
const SEED = Number(process.env.CHAIN_SEED ?? 1);
const SHAPE = [3, 21, 19];

const PRELUDE = `import { add, zeros, type Field3 } from "mm5-adjoint/kernel";
interface State { a: Field3; b: Field3; c: Field3; profile: Float64Array; rate: number }
export function stepOver(a: Field3, b: Field3, by: number): void {
  for (let y = 0; y < a.shape[1]; y++) for (let x = 0; x < a.shape[2]; x++) a.set(0, y, x, b.get(0, y + by * (y & 1), x));
}`;

function randomProgram(name, random) {
  const pick = (options) => options[Math.floor(random() * options.length)];
  const offset = () => pick(["", "", " - 1", " + 1", " - 2", " + 2"]);
  const loops = (body, order = pick(["kyx", "kyx", "ykx"])) => {
    const heads = { k: "k = 0; k < nz", y: "y = 2; y < ny - 2", x: "x = 2; x < nx - 2" };
    return `${[...order].map((axis) => `for (let ${heads[axis]}; ${axis}++)`).join(" ")} { ${body} }`;
  };
  let count = 0;
  function statement(fields, depth) {
    const target = pick(fields);
    const others = fields.filter((field) => field !== target);
    const read = () => `${pick(others)}.get(${pick(["k", "k", "0"])}, y${offset()}, x${offset()})`;
    const factor = () => pick(["0.3", "rate", "s.rate", "s.profile[k]", `${target}.get(k, y, x)`]);
    const value = () => `Math.sin(${factor()} * ${read()} + ${read()})`;
    const local = `t${count++}`;
    const forms = [
      () => loops(`${target}.set(k, y, x, ${value()});`),
      () => loops(`add(${target}, k, y, x, 0.5 * ${value()});`),
      () => loops(`if (${read()} > 0.2) ${target}.set(k, y, x, ${value()});`),
      () => loops(`${target}.set(k, y, x, 0.5 * ${target}.get(Math.max(k - 1, 0), y, x) + ${value()});`, "ykx"),
      () => loops(`${target}.set(k, y, x, 0.5 * ${target}.get(k, y - 1, x) + ${value()});`),
      () => loops(`add(${target}, k, y, x, 0.1 * ${pick(others)}.get(k, ny - 1 - y, x));`),
      () => `${target}.set(1, 7, 5, ${pick(others)}.get(2, 15, 9) * rate);`,
      () => `rate = 0.5 * rate + 0.1 * ${target}.get(1, 9, 9);`,
      () => `{ const ${local} = zeros(nz, ny, nx); ${block([...fields, local, local], depth + 1)} }`,
      () => `{ const ${local} = zeros(nz, ny, nx); ${block([...fields, local, local], depth + 1)} }`,
      () => `for (let ${local} = 0; ${local} < 3; ${local}++) { ${block(fields, depth + 1)} }`,
      () => `if (${target}.get(0, 10, 10) > 0) { ${block(fields, depth + 1)} }`,
    ];
    return pick(depth < 2 ? forms : forms.slice(0, 6))();
  }
  const block = (fields, depth) => Array.from({ length: 3 }, () => statement(fields, depth)).join("\n");
  const body = () => `const [nz, ny, nx] = s.a.shape;\n${block(["s.a", "s.b", "s.c"], 0)}`;
  return `function ${name}Part(s: State, rate: number): void { ${body()} }
    export function ${name}(s: State): void { let rate = s.rate ** 2; ${name}Part(s, 2 * rate); ${body()} }`;
}

function stateOf(seed) {
  const random = seededRandom(seed);
  const values = (length) => Float64Array.from({ length }, () => 2 * random() - 1);
  const field = () => ndarray(values(SHAPE[0] * SHAPE[1] * SHAPE[2]), SHAPE);
  return { a: field(), b: field(), c: field(), profile: values(SHAPE[0]), rate: random() };
}

/** What is promised after a call: the basic state of M and L, and the derivatives of L and A. */
function resultOf({ kernels }, name) {
  const [basic, shadow] = [stateOf(1), stateOf(2)];
  kernels[name](...(name[0] === "M" ? [basic] : [basic, shadow]));
  return { M: [basic], L: [basic, shadow], A: [shadow] }[name[0]].flatMap(({ a, b, c, profile, rate }) => [
    ...[a, b, c].flatMap(({ data }) => [...data]),
    ...profile,
    rate,
  ]);
}

describe("a chain of loop nests", () => {
  const names = Array.from({ length: PROGRAMS }, (_, index) => `f${index}`);
  let js, alone, shared;
  beforeAll(async () => {
    const random = seededRandom(SEED);
    const files = writeSources({
      "chains.ts": [PRELUDE, ...names.map((name) => randomProgram(name, random))].join("\n"),
    });
    vi.stubEnv("CC", `${process.env.CC ?? "cc"} -DAD_TINY_TILES`);
    const open = (options) => load(files, { notify() {}, ...options });
    [js, alone, shared] = [await open({ backend: "js" }), await open({ threads: 1 }), await open({ threads: 3 })];
    expect([alone.backend, shared.threads]).toEqual(["native", 3]);
  }, 600_000);
  afterAll(() => vi.unstubAllEnvs());

  test.each(names.flatMap((name) => ["M", "L", "A"].map((family) => family + name)))("%s is as without it", (name) => {
    const [expected, actual] = [resultOf(js, name), resultOf(alone, name)];
    const scale = expected.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1);
    expect(actual.findIndex((value, i) => !(Math.abs(value - expected[i]) <= 1e-11 * scale))).toBe(-1);
    for (let round = 0; round < 3; round++) {
      expect(resultOf(shared, name).findIndex((value, i) => !Object.is(value, actual[i]))).toBe(-1);
    }
  });

  test("reports a trap in any thread, and works again afterwards", () => {
    for (let round = 0; round < 20; round++) {
      expect(() => shared.kernels.MstepOver(stateOf(1).a, stateOf(2).a, 0.5)).toThrow(/chains\.ts:4/);
    }
    expect(resultOf(shared, "Af0")).toEqual(resultOf(alone, "Af0"));
  });
});

test("the explanation says how each loop runs, what it tapes, and why", () => {
  const files = writeSources({
    "loops.ts": `import { type Field2 } from "mm5-adjoint/kernel";
export function f(a: Field2, b: Field2, z: Float64Array): void {
  for (let y = 1; y < a.shape[0]; y++)
    for (let x = 0; x < a.shape[1]; x++) b.set(y, x, a.get(y, x) * a.get(y - 1, x));
  for (let i = 1; i < z.length; i++) z[i] *= z[i - 1];
}`,
  });
  const [rows, along, recurrence, note] = explain(compile(files, {}).entries).split("\n\n");
  expect(rows).toMatch(
    /loops\.ts:3.*\n {2}M, L: in tiles along y, on threads\n {2}A: .* that take turns\n {2}tape: none/,
  );
  expect(along).toContain("M, L, A: in vector lanes");
  expect(recurrence).toContain("scalar: iterations may share elements of z");
  expect(recurrence).toContain("retraced, since an iteration may read z from another; each iteration tapes z");
  expect(note).toContain("too small to gain from tiles");
});

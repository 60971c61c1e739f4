import { describe, expect, test } from "vitest";
import { verify } from "../../../ad-transform/index.js";
import { Coverage } from "../../../ad-transform/verify/coverage.js";
import { readEntries } from "../../../ad-transform/verify/program.js";
import { writeSources } from "../support.js";

const filesOf = (text) => writeSources({ "f.ts": `import { withSlopes } from "mm5-adjoint/kernel";\n${text}` });

/** The findings on f(x, y), whose body begins on line 3. */
async function findingsOn(body, x, helpers = "") {
  const text = `export function f(x: Float64Array, y: Float64Array): void {\n${body}\n}\n${helpers}`;
  const given = x && { f: [Float64Array.from(x), new Float64Array(x.length)] };
  return (await verify(filesOf(text), { backend: "js", arguments: given })).tested.find(({ name }) => name === "f");
}

const cubeRoot = (trips, besides = "0") => `for (let i = 0; i < x.length; i++) {
  let [low, high] = [0, 2];
  for (let n = 0; n < ${trips}; n++) {
    if (((low + high) / 2) ** 3 < x[i]) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  y[i] = low + ${besides};
}`;

describe("a slope that comes through branches is wrong, and its loop is named", () => {
  test.each([
    ["bisection to the last bit", cubeRoot(60)],
    ["bisection to five digits, whose smallest differences agree with L", cubeRoot(18)],
    ["bisection beside a larger smooth term", cubeRoot(50, "100 * x[i]")],
  ])("%s", async (_, body) => {
    expect(await findingsOn(body)).toMatchObject({
      verdict: "wrong",
      causes: [{ kind: "iteration", site: { line: 5 } }],
    });
  });

  test("an iteration that starts at its answer", async () => {
    const body = "let r = 3;\nwhile (Math.abs(r ** 3 - x[0]) > 1e-12) r -= (r ** 3 - x[0]) / (3 * r * r);\ny[0] = r;";
    expect(await findingsOn(body, [27])).toMatchObject({
      verdict: "wrong",
      causes: [{ kind: "iteration", site: { line: 4 } }],
    });
    expect((await findingsOn(body, [20])).verdict).toBe("pass");
  });

  test("or else its condition", async () => {
    expect(await findingsOn("y[0] = x[0] === 2 ? 8 : x[0] ** 3;", [2])).toMatchObject({
      verdict: "wrong",
      causes: [{ kind: "branch" }],
    });
  });
});

test.each([
  ["a jump nearby", "y[0] = x[0] > 1.001 ? 5 + x[0] : x[0];", [1]],
  ["a jump at the point", "for (let i = 0; i < 9; i++) y[i] = x[i] > 1 ? 5 + x[i] : x[i];", Array(9).fill(1)],
  ["a sum of kinks at the point", "for (let i = 0; i < 9; i++) if (x[i] > 1) y[0] += x[i] - 1;", Array(9).fill(1)],
  ["a dead zone", "y[0] = Math.abs(x[0] - 1) < 1e-5 ? 1 : x[0];", [1]],
  ["a fine ripple", "y[0] = x[0] + 1e-4 * Math.sin(1e4 * x[0]);", [1]],
  ["a NaN that is passed over", "for (let i = 0; i < 2; i++) if (!Number.isNaN(x[i])) y[0] += x[i] ** 2;", [NaN, 2]],
])("%s passes", async (_, body, x) => {
  expect((await findingsOn(body, x)).passed).toBe(true);
});

test("zero against zero has no digits", async () => {
  const { passed, taylor, inputs, dotProduct } = await findingsOn("y[0] = 0 * x[0];", [1]);
  expect(passed).toBe(true);
  expect([...taylor, ...inputs, ...dotProduct].map(({ digits }) => digits)).toEqual(Array(5).fill(NaN));
});

test("a wrong slope in a weak input is caught, and that input named", async () => {
  const text = `const weak = withSlopes((b: number) => 1e-7 * b * b, (b: number) => 3e-7 * b);
    export function f(a: number, b: number): number { return a * a + weak(b); }`;
  const { tested } = await verify(filesOf(text), { backend: "js" });
  expect(tested.find(({ name }) => name === "f")).toMatchObject({
    passed: false,
    taylor: [{ passed: true }],
    inputs: [
      { name: "a", passed: true },
      { name: "b", passed: false },
    ],
  });
});

test.each([
  ["M", "const root = Math.sqrt(x[0] - 2);\ny[0] = 1 + root;", 3],
  ["L", "y[0] = spoilt(x[0]);", 3],
])("a NaN in %s is traced to its line", async (name, body, line) => {
  const rule = "const spoilt = withSlopes((x: number) => x, (x: number) => Math.log(-x));";
  expect(await findingsOn(body, [1], rule)).toMatchObject({
    verdict: "wrong",
    causes: [{ kind: "NaN", name, site: { line } }],
  });
});

test("coverage tells which routines and outcomes a run reaches", async () => {
  const coverage = await Coverage.of(
    readEntries(
      filesOf(`function rare(x: number): number { return x * x; }
      export function f(x: number): number {
        if (x > 5) return rare(x);
        return x > 0 ? x : 0;
      }`),
    ),
  );
  const { loaded, forms } = coverage.built;
  const reached = coverage.reachedBy(() => loaded.kernels[loaded.keyOf(forms[0].M)](1));
  const missed = coverage.paths.filter((path) => !reached.includes(path));
  expect(missed.map(({ site, outcome }) => `${site.line} ${outcome}`).sort()).toEqual([
    "2 undefined",
    "4 true",
    "5 false",
  ]);
});

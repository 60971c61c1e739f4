import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ArgumentError, generate, load, verify } from "../../../ad-transform/index.js";
import { writeSources } from "../support.js";

const IMPORTS = `import { stopGradient, withAdjoint, withSlopes, type Field2, type Int } from "mm5-adjoint/kernel";\n`;
const filesOf = (text) => writeSources({ "f.ts": IMPORTS + text });
const checked = (text, options = {}) => verify(filesOf(text), { backend: "js", ...options });
const verdicts = ({ tested }) => Object.fromEntries(tested.map(({ name, verdict }) => [name, verdict]));
const innermost = ({ tested }) => tested.filter((each) => each.innermost).map(({ name }) => name);

test("generates a folder, and loads in memory", async () => {
  const files = filesOf("export function f(x: number): number { return x * x; }");
  const out = join(dirname(files[0]), "out");
  await generate(files, { out });
  expect(existsSync(join(out, "Af.ts"))).toBe(true);
  expect((await load(files, { backend: "js" })).kernels.Lf(3, 1)).toEqual([9, 6]);
});

test("makes up sizes that stay in range, and traps a slip before native code meets it", async () => {
  const result = await checked(
    `export function stencil(n: Int, m: number, u: Field2, p: { k: number; s: number }): number {
      for (let i = 1; i <= n; i++) for (let j = 0; j < m; j++) p.s += p.k * u.get(i + 1, j) ** 2;
      return p.s * u.get(m - 1, 0);
    }
    export function slip(x: Float64Array): void { for (let i = 0; i <= x.length; i++) x[i] *= 2; }`,
    { backend: "native", notify() {} },
  );
  expect(verdicts(result)).toEqual({ stencil: "pass" });
  expect(result.tested[0].dotProduct.map(({ name }) => name)).toEqual(["u", "p.k", "p.s"]);
  expect(result.untested[0].reason).toMatch(/f\.ts:6:\d+: the subscript 6 is out of range/);
  expect(result.passed).toBe(false);
});

const NESTED = `const right = withSlopes((x: number) => x * x, (x: number) => 2 * x);
  const ramp = withSlopes((x: number) => Math.max(x, 0) ** 3, (x: number) => 2 * Math.max(x, 0) ** 2);
  function column(x: Float64Array, i: Int): number { return ramp(i === 2 ? x[i] : -x[i]) + right(x[i]); }
  export function f(x: Float64Array, y: Float64Array): void { for (let i = 0; i < 6; i++) y[i] = column(x, i); }`;

test("names the innermost routine with a wrong rule, from the one call in which it acts", async () => {
  const result = await checked(NESTED, { routines: true });
  const differs = "differs: custom rule";
  expect(verdicts(result)).toEqual({ right: "pass", ramp: differs, column: differs, f: differs });
  expect(innermost(result)).toEqual(["ramp"]);
  expect(result.tested.at(-1).causes).toMatchObject([{ kind: "tangent", name: "ramp", site: { line: 3 } }]);
});

test("accepts a rule that is declared simplified, and refuses an unknown one", async () => {
  expect(verdicts(await checked(NESTED, { simplified: ["ramp"] }))).toMatchObject({ f: "simplified" });
  await expect(checked(NESTED, { simplified: ["rump"] })).rejects.toThrow(ArgumentError);
});

test("catches a custom adjoint that overwrites where it should add", async () => {
  const result = await checked(`type A = Float64Array;
    function double(x: A, y: A): void { y[0] = 2 * x[0]; }
    function tangent(x9: A, x: A, y9: A, y: A): void { y9[0] = 2 * x9[0]; y[0] = 2 * x[0]; }
    function adjoint(x9: A, x: A, y9: A, y: A): void { x[0] = 2 * y[0]; y[0] = 0; }
    export const twice = withAdjoint(double, { tangent, adjoint });`);
  expect(result.tested).toMatchObject([
    { verdict: "wrong", innermost: true, causes: [{ kind: "adjoint", name: "twice" }] },
  ]);
});

test("traces a difference to its stopGradient", async () => {
  const { passed, tested } = await checked(
    "export function f(a: number, b: number): number {\nreturn a * stopGradient(b) + b; }",
  );
  expect(passed).toBe(true);
  expect(tested).toMatchObject([{ verdict: "simplified", causes: [{ kind: "stopGradient", site: { line: 3 } }] }]);
});

test("tells flips from a fault", async () => {
  const saturated = [Float64Array.from({ length: 40 }, (_, i) => (i < 20 ? 1 : 2))];
  const result = await checked(
    `const off = withSlopes((x: number) => x * x, (x: number) => 2.01 * x);
    export function tie(q: Float64Array): void { for (let i = 0; i < 40; i++) q[i] *= 1 + Math.max(q[i] - 1, 0); }
    export function faulty(q: Float64Array): void { for (let i = 0; i < 40; i++) q[i] = off(Math.max(q[i], 1)); }
    export function root(q: Float64Array): void { for (let i = 0; i < 40; i++) if (q[i] >= 1) q[i] = Math.sqrt(q[i] - 1); }`,
    { arguments: { tie: saturated, faulty: saturated, root: saturated } },
  );
  expect(verdicts(result)).toMatchObject({
    tie: "pass: branches held",
    faulty: "differs: custom rule",
    root: "inconclusive: flips",
  });
  const [flip, ...others] = result.tested.find(({ name }) => name === "tie").flips;
  expect([flip.site.line, flip.size, others]).toEqual([3, 1e-10, []]);
  // A tie is an outcome of its own, which every saturated point leaves.
  expect(flip.points).toBe(20);
});

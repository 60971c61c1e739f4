import ndarray from "ndarray";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { explain } from "../../ad-transform/explain.js";
import { verify } from "../../ad-transform/index.js";
import { routinesFrom } from "../../ad-transform/ir/program.js";
import { someStatement } from "../../ad-transform/ir/statements.js";
import { asFixedPoint, asRoot } from "../../ad-transform/kernel.js";
import { BACKENDS, loadFiles, writeSources } from "./support.js";

const IMPORTS = `import { asFixedPoint, asRoot, checkpointed, zeros, type Const, type Field2, type Int } from "mm5-adjoint/kernel";\n`;
const filesOf = (text) => writeSources({ "f.ts": IMPORTS + text });

const BISECTION = `function bisection(a: number): number {
  let [lo, hi] = [0, 10];
  for (let n = 0; n < 60; n++) {
    const mid = (lo + hi) / 2;
    if (mid * mid > a) hi = mid;
    else lo = mid;
  }
  return lo;
}`;

/** Each exported function but the first is Σ a^(3/2), by way of square roots. */
const SQUARE_ROOTS = `${BISECTION}
const bisected = asRoot(bisection, (x: number, a: number) => x * x - a);
export function roots(a: Float64Array, r: Float64Array): void {
  for (let i = 0; i < a.length; i++) r[i] = bisected(a[i]);
}
export function byBisection(a: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += bisected(a[i]) ** 3;
  return sum;
}
export function byColumns(a: Float64Array): number {
  const t = zeros(3, a.length);
  for (let k = 0; k < 3; k++) for (let i = 0; i < a.length; i++) t.set(k, i, a[i] ** 3);
  for (let k = 1; k < 3; k++) {
    for (let i = 0; i < a.length; i++) if (k > 1) t.set(k, i, bisected(t.get(k, i)) * a[i] ** 1.5);
  }
  let sum = 0;
  const r = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) {
    let x = t.get(2, i);
    for (let k = 2; k > 0; k--) x = bisected(x);
    r[i] = x;
  }
  for (let i = 0; i < a.length; i++) sum += r[i] * r[i];
  return sum;
}

const heron = asFixedPoint(
  (p: { a: Float64Array; half: Const<number> }, i: Int, guess: number) => {
    while (Math.abs(guess * guess - p.a[i]) > 1e-14) guess = p.half * (guess + p.a[i] / guess);
    return guess;
  },
  (x, p, i) => x - 0.1 * (x * x - p.a[i]),
);
export function byWarmStart(a: Float64Array): number {
  let [sum, last] = [0, 2];
  for (let i = 0; i < a.length; i++) {
    last = heron({ a, half: 0.5 }, i, last);
    sum += last ** 3;
  }
  return sum;
}

function each(x: Float64Array, a: Float64Array): void {
  for (let i = 0; i < x.length; i++) x[i] = bisection(a[i]);
}
// The mixing leaves the root alone, and puts zeros on the Jacobian's diagonal.
const mixed = asRoot(each, (out: Float64Array, x: Float64Array, a: Float64Array) => {
  const n = x.length;
  for (let i = 0; i < n; i++) {
    out[(i + 1) % n] += x[i] * x[i] - a[i];
    out[(i + 2) % n] += 0.3 * x[0] * (x[i] * x[i] - a[i]);
  }
});
const nested = asFixedPoint(each, (out, x, a) => {
  for (let i = 0; i < x.length; i++) out[i] = bisected(x[i] * Math.sqrt(a[i]));
});
// A linear system's Jacobian does not use its right-hand side.
const copied = asRoot(
  (y: Float64Array, x: Float64Array, same: Float64Array) => {
    for (let i = 0; i < y.length; i++) y[i] = (x[i] + same[i]) / 2;
  },
  (out, y, x, same) => { for (let i = 0; i < y.length; i++) out[i] = 2 * y[i] - x[i] - same[i]; },
);
function cubes(x: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] ** 3;
  return sum;
}
export function byArray(a: Float64Array): number {
  const x = a.slice();
  const y = a.slice();
  mixed(x, a);
  copied(y, x, x);
  return cubes(y);
}
export function byRepeats(a: Float64Array): number {
  const x = a.slice();
  let sum = 0;
  for (let n = 0; n < 4; n++) {
    nested(x, a);
    sum += cubes(x) / 4;
  }
  return sum;
}`;
const COSTS = ["byBisection", "byColumns", "byWarmStart", "byArray", "byRepeats"];

/** The solvers do nothing, since the derivative of a linear system with respect to b is the same at every x. */
const LINEAR = `
export const dense = asRoot(
  (x: Float64Array, b: Float64Array, m: Const<Float64Array>) => {},
  (out: Float64Array, x: Float64Array, b: Float64Array, m: Const<Float64Array>) => {
    for (let i = 0; i < x.length; i++) {
      out[i] = -b[i];
      for (let j = 0; j < x.length; j++) out[i] += m[i * x.length + j] * x[j];
    }
  },
);
export function operator(out: Field2, u: Field2, periodic: boolean): void {
  const [ny, nx] = u.shape;
  for (let y = 0; y < ny; y++) {
    for (let x = 0; x < nx; x++) {
      const south = y > 0 || periodic ? u.get((y + ny - 1) % ny, x) : 0;
      const north = y < ny - 1 || periodic ? u.get((y + 1) % ny, x) : 0;
      const west = x > 0 ? u.get(y, x - 1) : 0;
      const east = x < nx - 1 ? u.get(y, x + 1) : 0;
      out.set(y, x, 4 * u.get(y, x) - south - north - 1.05 * west - 0.95 * east);
    }
  }
}
export const elliptic = asRoot(
  (u: Field2, b: Field2, periodic: boolean) => {},
  (out: Field2, u: Field2, b: Field2, periodic: boolean) => {
    operator(out, u, periodic);
    for (let y = 0; y < u.shape[0]; y++) for (let x = 0; x < u.shape[1]; x++) out.set(y, x, out.get(y, x) - b.get(y, x));
  },
);`;

const vector = (n, valueAt: (i: number) => number = () => 0) => Float64Array.from({ length: n }, (_, i) => valueAt(i));
const irregular = (n) => vector(n, (i) => Math.sin(i * i + 1));

function expectClose(actual, expected, tolerance) {
  const largest = (values) => values.reduce((a, b) => Math.max(a, Math.abs(b)), 0);
  const error = largest(actual.map((value, i) => value - expected[i])) / largest(expected);
  expect(error).toBeLessThanOrEqual(tolerance);
}

it("gives the solver itself when run as written", () => {
  const solver = (a: number) => Math.sqrt(a);
  expect(asRoot(solver, (x, a) => x * x - a)).toBe(solver);
  expect(asFixedPoint(solver, (x, a) => a / x)).toBe(solver);
});

describe.each(BACKENDS)("on %s", (backend) => {
  const a = vector(11, (i) => 4 / (1 + i));
  const direction = irregular(a.length);
  const gradient = a.map((value) => 1.5 * Math.sqrt(value));
  let first, second, linear;
  beforeAll(async () => {
    first = (await loadFiles(filesOf(SQUARE_ROOTS), backend)).kernels;
    second = (await loadFiles(filesOf(SQUARE_ROOTS), backend, { secondOrder: true })).kernels;
    linear = (await loadFiles(filesOf(LINEAR), backend)).kernels;
  }, 120_000);

  it.each(COSTS)("%s has the closed form's gradient", (name) => {
    const [value, change] = first[`L${name}`](a, direction);
    expect(value).toBe(first[`M${name}`](a));
    expectClose([change], [gradient.reduce((sum, slope, i) => sum + slope * direction[i], 0)], 3e-15);
    const adjoint = vector(a.length);
    first[`A${name}`](a, adjoint, 1);
    expectClose(adjoint, gradient, 3e-15);
  });

  it.each(COSTS)("%s has the closed form's Hessian", (name) => {
    const [adjoint, product] = [vector(a.length), vector(a.length)];
    second[`LA${name}`](a, direction, adjoint, product, 1, 0);
    expectClose(adjoint, gradient, 3e-15);
    const expected = a.map((value, i) => (0.75 * direction[i]) / Math.sqrt(value));
    expectClose(product, expected, 3e-15);
  });

  it.each([1, 2, 40, 150])("solves a full system of %i, whose rows differ in size by 1e12", (n) => {
    const m = irregular(n * n).map((value, at) => value * 1e4 ** (Math.floor(at / n) % 4));
    const wanted = irregular(n);
    const b = vector(n, (i) => wanted.reduce((sum, value, j) => sum + m[i * n + j] * value, 0));
    const x = vector(n, () => 7);
    linear.Ldense(vector(n), x, vector(n), b, m);
    expectClose(x, wanted, n > 100 ? 5e-13 : 1e-14);
  });

  it.each([
    ["exactly", [1, 2, 3, 2, 4, 6, 0, 0, 1]],
    ["to rounding", [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]],
  ])("gives NaN for a Jacobian that is singular %s", (_, m) => {
    const [x, b] = [vector(3), vector(3)];
    linear.Ldense(vector(3), x, vector(3), irregular(3), Float64Array.from(m));
    linear.Adense(vector(3), irregular(3), vector(3), b, Float64Array.from(m));
    expect([...x, ...b]).toEqual(new Array(6).fill(NaN));
  });

  it.each([
    ["a band", false, 2e-14],
    ["no band", true, 1e-12],
  ])("solves 10,000 unknowns with %s, both ways", { timeout: 120_000 }, (_, periodic, tolerance) => {
    const field = (data = vector(1e4)) => ndarray(data, [100, 100]);
    const wanted = irregular(1e4);
    const [b, u] = [field(), field()];
    linear.Moperator(b, field(wanted), periodic);
    linear.Lelliptic(field(), u, field(), b, periodic);
    expectClose(u.data, wanted, tolerance);
    const [seed, adjoint] = [field(), field()];
    linear.Aoperator(field(), field(wanted.slice()), field(), seed, periodic);
    linear.Aelliptic(field(), seed, field(), adjoint, periodic);
    expectClose(adjoint.data, wanted, tolerance);
  });
});

describe("the generated code", () => {
  const entriesFor = (name) =>
    compile(filesOf(SQUARE_ROOTS), { secondOrder: true }).entries.filter((each) => each.name === name);

  it("runs a loop of scalar roots in vector lanes", () => {
    expect(explain(entriesFor("roots"))).toMatch(/r\[i\] = bisected\(a\[i\]\);\n {2}M, L, A, LA: in vector lanes/);
  });

  it.each(COSTS)("of %s calls the solver as it is, and M no residual", (name) => {
    const [basic, ...derivatives] = entriesFor(name);
    expect(routinesFrom([basic]).filter((each) => each.name.includes("Residual"))).toEqual([]);
    const solvers = routinesFrom(derivatives).filter(({ implicit }) => implicit === "solver");
    expect(new Set(routinesFrom(solvers).map(({ family }) => family))).toEqual(new Set(["M"]));
    const tapes = ({ body }) => someStatement(body, ({ kind }) => kind === "push" || kind === "save");
    expect(routinesFrom(solvers).filter(tapes)).toEqual([]);
  });
});

// The map of byRepeats calls a solver too.
it.each(COSTS.filter((name) => name !== "byRepeats"))("the adjoint of %s finds each root once", async (name) => {
  // Only the solvers call Math.clz32, so its calls count their iterations.
  const counting = SQUARE_ROOTS.replace("n++) {", "n++) { lo += Math.clz32(-1 - hi);").replace(
    "guess = p.half",
    "guess = Math.clz32(-1 - guess) + p.half",
  );
  const { kernels } = await loadFiles(filesOf(counting), "js");
  const a = vector(11, (i) => 4 / (1 + i));
  const iterations = (run) => {
    const spy = vi.spyOn(Math, "clz32");
    try {
      run();
      return spy.mock.calls.length;
    } finally {
      spy.mockRestore();
    }
  };
  const once = iterations(() => kernels[`M${name}`](a));
  expect(once).toBeGreaterThan(0);
  expect(iterations(() => kernels[`A${name}`](a, vector(a.length), 1))).toBe(once);
});

describe("the check", () => {
  it("passes marked solvers, and does not test them unmarked", async () => {
    const { tested, passed } = await verify(filesOf(SQUARE_ROOTS), { backend: "js", routines: true });
    expect(tested.filter(({ verdict }) => verdict !== "pass").map(({ name }) => name)).toEqual([]);
    expect(tested.map(({ name }) => name)).not.toContain("each");
    expect(passed).toBe(true);
  });

  it("passes a field's fixed point in a checkpointed loop, whose map needs a tape", async () => {
    const source = `interface Forcing { k: number; f: Field2 }
      function sweep(out: Field2, u: Field2, p: Forcing): void {
        for (let y = 0; y < u.shape[0]; y++) {
          let s = 0;
          for (let x = 0; x < u.shape[1]; x++) {
            s = 0.2 * Math.sin(s + u.get(y > 0 ? y - 1 : 0, x));
            out.set(y, x, p.f.get(y, x) + Math.tanh(p.k) * s);
          }
        }
      }
      const relax = asFixedPoint((u: Field2, p: Forcing, calls: Int32Array) => {
        const v = zeros(u.shape[0], u.shape[1]);
        for (let n = 0; n < 30; n++) { sweep(v, u, p); sweep(u, v, p); }
        calls[0]++;
      }, sweep);
      export function steps(u: Field2, p: Forcing, calls: Int32Array): void {
        for (const n of checkpointed(3, 1000)) {
          relax(u, p, calls);
          for (let y = 0; y < u.shape[0]; y++) for (let x = 0; x < u.shape[1]; x++) p.f.set(y, x, u.get(y, x) ** 2 / 4);
        }
      }`;
    const { tested } = await verify(filesOf(source), { backend: "js" });
    expect(tested.map(({ name, verdict }) => `${name} ${verdict}`)).toEqual(["relax pass", "steps pass"]);
  });

  it("names the mark whose residual is not its solver's", async () => {
    const source = `const right = asRoot(bisection, (x: number, a: number) => x * x - a);
      const wrong = asRoot(bisection, (x: number, a: number) => x * x - 2 * a);
      export function f(a: number): number { return right(a) + wrong(a); }
      ${BISECTION}`;
    const { tested, passed } = await verify(filesOf(source), { backend: "js" });
    const found = Object.fromEntries(tested.map((each) => [each.name, each]));
    expect(passed).toBe(false);
    expect(found.right.verdict).toBe("pass");
    expect(found.wrong).toMatchObject({ passed: false, causes: [{ name: "wrong", site: { line: 3 } }] });
    expect(found.f.passed).toBe(false);
  });
});

const SCALAR = "(a: number) => a";
const ARRAY = "(x: Float64Array, b: Float64Array) => { x.set(b); }";
const RESIDUAL = "(out: Float64Array, x: Float64Array, b: Float64Array) => { out[0] = x[0] - b[0]; }";

it.each([
  [`asRoot(${SCALAR})`, "asRoot needs a solver and a residual"],
  [`asRoot(${SCALAR}, 3)`, "a function is needed here"],
  [`asRoot((a: number) => a > 0, ${SCALAR})`, "a solver must return a number, or fill its first parameter"],
  [`asRoot(${SCALAR}, ${RESIDUAL})`, "this residual does not have the form"],
  [`asFixedPoint(${ARRAY}, ${SCALAR})`, "this map does not have the form"],
  [`asRoot(${SCALAR}, (x: number, a: number, b: number) => x - a)`, "more parameters than its solver"],
  [`asRoot(${SCALAR}, (x: number, a: number) => a)`, "the residual does not depend on x"],
  [`asRoot((x: Float64Array, b: Float64Array) => { b[0] = x[0]; }, ${RESIDUAL})`, "the solver changes b"],
  [`asRoot(${ARRAY}, (out: Float64Array, x: Float64Array) => { x[0] = out[0]; })`, "the residual changes x"],
  [`(x: Float64Array) => { g(x, x); }; const g = asRoot(${ARRAY}, ${RESIDUAL})`, "given the same variable twice"],
  [`(a: number) => { asRoot(${SCALAR}, ${SCALAR}); }`, "asRoot() stands inside a function"],
])("refuses %s", (declaration, message) => {
  const attempt = () => compile(filesOf(`export const f = ${declaration};`), {});
  expect(attempt).toThrow(message);
  expect(attempt).toThrow(/f\.ts:2:\d+/);
});

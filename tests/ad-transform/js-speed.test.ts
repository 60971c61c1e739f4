/** The rewrites that make the js back end fast: each must happen where it may, and change no result. */
import { dirname } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { formatted } from "../../ad-transform/format.js";
import { printProgram } from "../../ad-transform/generate.js";
import { arena } from "../../ad-transform/runtime/arena.js";
import { expectRightDerivatives, loadFiles, writeSources } from "./support.js";

const kernel = (body, helpers = "") =>
  writeSources({ "f.ts": `${helpers}\nexport function f(x: Float64Array, y: Float64Array): void {\n${body}\n}` });

function printed(files) {
  const output = printProgram(compile(files, {}).entries, dirname(files[0]), {});
  return { M: output.get("Mf.ts"), L: output.get("Lf.ts"), A: output.get("Af.ts") };
}

/** Checks M, L and A against the source, and gives their texts. */
async function verified(body, helpers) {
  const files = kernel(body, helpers);
  const { kernels } = await loadFiles(files, "js");
  const { f } = await import(files[0]);
  for (const seed of [1, 2, 3]) expectRightDerivatives(f, { M: kernels.Mf, L: kernels.Lf, A: kernels.Af }, seed);
  return printed(files);
}

const accesses = (code, array) => code.match(new RegExp(`\\b${array}\\[`, "g"))?.length ?? 0;
const fromLoop = (code) => code.slice(code.lastIndexOf("for ("));

describe("an element in a loop", () => {
  it("is fetched once for several reads, past a store to its neighbour", async () => {
    const { M } = await verified("for (let i = 0; i < 5; i++) { x[i + 1] = x[i] * x[i]; y[i] = x[i]; }");
    expect(accesses(M, "x")).toBe(2);
  });

  it("is not fetched after it is stored", async () => {
    const { M } = await verified("for (let i = 0; i < 6; i++) { y[i] = 2 * x[i]; x[i] = y[i] * y[i]; }");
    expect(accesses(M, "y")).toBe(1);
  });

  it("is fetched before the loop if every trip reads it", async () => {
    const { M } = await verified("const n = x.length; for (let i = 0; i < n; i++) { const j = n - 2; y[i] *= x[j]; }");
    expect(accesses(fromLoop(M), "x")).toBe(0);
  });

  it.each(["let i = 1; i < 5; i++", "let i = 4; i >= 1; i--"])("is handed on from trip to trip: %s", async (head) => {
    const { M, A } = await verified(`for (${head}) y[i] = x[i - 1] * x[i] + 3 * x[i + 1];`);
    expect(accesses(fromLoop(M), "x")).toBe(1);
    // One addition in the loop, and two after it.
    expect(accesses(A, "x")).toBe(3);
  });

  it("is not fetched early if a condition guards it", async () => {
    const { M } = await verified("for (let i = 0; i < 6; i++) y[i] = x[i] + (i > 0 ? x[i - 1] * x[i - 1] : 0);");
    expect(accesses(M, "x")).toBe(3);
    expect(M).not.toContain("x_im1");
  });

  it("is not fetched for a loop that makes no trip", async () => {
    const { M } = await verified("for (let i = 7; i < x.length; i++) y[i] = x[i - 1] * x[i];");
    expect(M).toMatch(/if \(7 < x.length\) \{\s+let x_im1/);
  });

  it.each([
    ["a store that may reach it", "y[i] = x[i]; x[4 - i] *= 2; y[i] *= x[i];"],
    ["a store in a branch", "y[i] = x[i]; if (i > 1) x[i] *= 2; y[i] *= x[i];"],
    ["a store later in an inner loop", "y[i] = x[i]; for (let j = 0; j < 2; j++) { y[i] *= x[i]; x[j] *= 2; }"],
    ["a call", "y[i] = x[i]; double(x); y[i] *= x[i];"],
    ["a change of its subscript", "let j = i; y[i] = x[j]; j++; y[i] *= x[j];"],
    ["a change of the local that held it", "let t = x[i]; y[i] = t; t *= t; y[i] *= t + x[i];"],
    ["an earlier trip's store", "x[i + 1] = x[i] * x[i + 1] + x[2];"],
    ["a store that truncates", "const n = new Int32Array(1); n[0] = 2 ** 32 + i; y[i] = n[0] * x[i];"],
  ])("is fetched anew after %s", async (_, body) => {
    const helper = "function double(a: Float64Array): void { for (let i = 0; i < 2; i++) a[i] *= 2; }";
    await verified(`for (let i = 0; i < 5; i++) { ${body} }`, helper);
  });
});

describe("increments", () => {
  it("of an adjoint are summed, those in branches and those that overlap too", async () => {
    const { A } = await verified(
      "for (let i = 0; i < 5; i++) { y[i] = x[i] * x[2] + x[i + 1] * x[4 - i]; if (i > 1) y[i] += 2 * x[i + 1]; }",
    );
    expect(A).toContain("x[2] += x_at2_sum;");
    expect(A).toMatch(/if \(i > 1\) \{[^}]*x_ip1_sum \+=/);
  });

  it("of the basic state keep their order", async () => {
    const { M, L, A } = await verified("for (let i = 0; i < 5; i++) y[0] += x[i]; y[1] = y[0] * y[0];");
    expect(M + L).not.toContain("_sum");
    expect(A).toContain("y9[0] += x9[i];");
  });
});

it("computes a loop's bound once", async () => {
  const { M } = await verified("for (let i = 0; i < Math.min(x.length, 4); i++) y[i] = x[i];");
  expect(M).toContain("i < iTo;");
});

it("lets neighbouring rows share the start of their subscripts", () => {
  const source = `import type { Field2 } from "mm5-adjoint/kernel";
    export function f(a: Field2, b: Field2): void {
      for (let y = 1; y < 4; y++) for (let x = 0; x < 4; x++) b.set(y, x, a.get(y - 1, x + 1));
    }`;
  expect(printed(writeSources({ "f.ts": source })).M).toContain("aData[aAt + (x + 1) - aRow]");
});

it("declares a constant in the function that uses it", async () => {
  const { M } = await verified("y[0] = GRAVITY * x[0];", "const GRAVITY = 9.81;");
  expect(M).toMatch(/function Mf.*\n {2}const GRAVITY: number = 9.81;/);
});

it("shows V8 a fraction in each real field of the records that it makes", async () => {
  const { L } = await verified(
    "scale({ factor: x[0], values: y });",
    `function scale(job: { factor: number; values: Float64Array }): void {
      for (let i = 0; i < 6; i++) job.values[i] *= job.factor;
    }`,
  );
  expect(L).toContain("fixLayouts({ factor: 0.5, values: null });");
});

it("hands out a used work array of any length zeroed", () => {
  for (let length = 0; length < 140; length++) {
    arena.release(arena.reals(length).fill(1));
    expect(arena.reals(length)).toEqual(new Float64Array(length));
  }
});

it("formats a large job, which goes to a thread, as it does a small one", async () => {
  vi.stubEnv("MM5AD_CACHE", dirname(kernel("")[0]));
  const comment = `// ${"long ".repeat(50_000)}${Math.random()}\n`;
  const files = new Map([
    ["a.ts", `${comment}let a=1`],
    ["b.ts", "let   b=2"],
  ]);
  expect([...(await formatted(files)).values()]).toEqual([`${comment}let a = 1;\n`, "let b = 2;\n"]);
  await expect(formatted(new Map([["c.ts", `${comment}let = = 1`]]))).rejects.toThrow("Unexpected token");
});

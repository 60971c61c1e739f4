import { dirname } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../../ad-transform/compile.js";
import { printProgram } from "../../ad-transform/generate.js";
import { loadFiles, writeSources } from "./support.js";

const SOURCE = `
export function f(x: Float64Array): number {
  let sum = -0;
  for (let i = 1; i < x.length; i++) if (x[i] > -0.5) sum -= 1 / x[i];
  return sum;
}`;

test("a sum of costly terms runs in lanes, and rounds as the scalar loop does", async () => {
  const files = writeSources({ "f.ts": SOURCE });
  const printed = printProgram(compile(files, {}).entries, dirname(files[0]), {});
  expect(printed.get("native/Mf.c")).toContain("lanes_add_in_order");

  const [js, native] = [await loadFiles(files, "js"), await loadFiles(files, "native")];
  for (const length of [0, 2, 7, 9, 17, 100]) {
    const x = Float64Array.from({ length }, (_, i) => Math.sin(i * i) * 10 ** (i % 7));
    expect(native.kernels.Mf(x)).toBe(js.kernels.Mf(x));
  }
});

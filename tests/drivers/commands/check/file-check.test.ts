import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { mm5ad, summaryIn, workFolder } from "../../../support/command.js";

test("check FILE takes the user's arguments, and quotes the condition that flips", async () => {
  const folder = workFolder();
  const line = "for (let i = 0; i < x.length; i++) if (x[i] > 1) y[i] *= x[i];";
  writeFileSync(join(folder, "f.ts"), `export function f(x: Float64Array, y: Float64Array): void {\n${line}\n}`);
  writeFileSync(join(folder, "given.ts"), "export const f = [1, 2].map((v) => new Float64Array(20).fill(v));");
  const { status, stdout } = await mm5ad(folder, ..."check f.ts --arguments given.ts --backend js --out o".split(" "));
  expect(status).toBe(0);
  expect(stdout).toMatch(/The condition at f\.ts:2:\d+ flips at \d+ points/);
  expect(stdout).toContain(line);
  expect(Object.keys(summaryIn(folder, "o").adjoint)).toEqual(["f.x", "f.y"]);
});

test("an option that does not apply is refused by name", async () => {
  expect(await mm5ad(workFolder(), "check", "--size", "3")).toMatchObject({
    status: 2,
    stderr: "error: --size needs files to check.\n",
  });
});

import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { mm5ad, mm5adHere, workFolder } from "../support/command.js";

const { resolve: installed } = createRequire(import.meta.url);
const SLOW = 120_000;

const kernel = (power) => `export function f(p: { x: Float64Array; on: boolean }, c: number): number {
  for (let i = 1; i < p.x.length; i++) if (p.on) p.x[i] *= p.x[i - 1];
  return c * p.x[1] ** ${power};
}`;

const contentsOf = (folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort()
    .map((name) => [name, readFileSync(join(folder, name), "utf8")]);

it(
  "writes the same folder from anywhere, which type-checks and runs with nothing installed",
  { timeout: SLOW },
  async () => {
    const folder = workFolder();
    mkdirSync(join(folder, "src"));
    writeFileSync(join(folder, "src/k.ts"), kernel(2));
    await mm5ad(folder, "generate", "src/k.ts", "--out", "out");
    await mm5ad(join(folder, "src"), "generate", "k.ts", "--out", "again");
    expect(contentsOf(join(folder, "src/again"))).toEqual(contentsOf(join(folder, "out")));

    const node = (...args) => execFileSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    node(
      installed("typescript/bin/tsc"),
      "--strict",
      "--noEmit",
      "--target",
      "es2022",
      "out/Mk.ts",
      "out/Lk.ts",
      "out/Ak.ts",
    );
    writeFileSync(
      join(folder, "main.ts"),
      `import { Af } from "./out/Ak.js";
    const x = new Float64Array(2);
    Af({ x: Float64Array.of(2, 3), on: true }, { x }, 1, 0, 1);
    console.log(x.join());`,
    );
    expect(node(installed("tsx/cli"), "main.ts")).toBe("36,24\n");
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    expect(node(installed("tsx/cli"), "main.ts")).toBe("36,24\n");
  },
);

it("leaves the folder as it was in a check or a failed run", { timeout: SLOW }, async () => {
  const folder = workFolder();
  const generate = (text, ...options) => {
    writeFileSync(join(folder, "k.ts"), text);
    return mm5adHere(folder, "generate", "k.ts", "--out", "out", ...options);
  };
  await generate(kernel(2));
  const before = contentsOf(join(folder, "out"));
  expect(await generate(kernel(2), "--check")).toMatchObject({ status: 0 });
  expect(await generate(kernel(3), "--check")).toMatchObject({ status: 1, stderr: expect.stringContaining("Ak.ts") });
  expect(await generate(kernel("c++"))).toMatchObject({ status: 2, stderr: expect.stringContaining("k.ts:3:24") });
  expect(contentsOf(join(folder, "out"))).toEqual(before);
});

it("watches imported files, even one that does not exist yet", { timeout: SLOW }, async () => {
  const folder = workFolder();
  writeFileSync(join(folder, "k.ts"), `import { POWER } from "./power.js";\n${kernel("POWER")}`);
  const bin = resolve(import.meta.dirname, "../../bin/mm5ad.js");
  const child = spawn(process.execPath, [bin, "generate", "k.ts", "--out", "out", "--watch"], { cwd: folder });
  onTestFinished(() => void child.kill());
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  const logged = (pattern) => vi.waitFor(() => expect(log).toMatch(pattern), SLOW / 4);
  await logged(/POWER is not declared.*Watching 1 /s);
  for (const power of ["2.25", "3.125"]) {
    log = "";
    writeFileSync(join(folder, "power.ts"), `export const POWER = ${power};`);
    await logged(/Updated.*Watching 2 /s);
    expect(readFileSync(join(folder, "out/Mk.ts"), "utf8")).toContain(power);
  }
});

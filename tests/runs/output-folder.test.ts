import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../drivers/errors.js";
import { OutputFolder } from "../../drivers/runs/output-folder.js";
import { summaryIn, workFolder } from "../support/command.js";

const claim = (out, overwrite = false) =>
  OutputFolder.claim({ command: "test", out, overwrite, writes: (name) => name.endsWith(".nc") }, { run: 1 });

test("a folder has a versioned summary that lists the run's files", () => {
  const out = join(workFolder(), "new", "deep");
  claim(out).file("a.nc");
  expect(summaryIn(out)).toEqual({ format: "mm5ad-summary", version: 1, run: 1, files: ["a.nc"] });
});

test("another run's results are replaced only on request, and nothing else is", () => {
  const out = workFolder();
  writeFileSync(join(out, "notes.txt"), "mine");
  writeFileSync(claim(out).file("a.nc"), "first");
  expect(() => claim(out)).toThrow(/--overwrite/);
  expect(readFileSync(join(out, "a.nc"), "utf8")).toBe("first");
  claim(out, true);
  expect(readdirSync(out).sort()).toEqual(["notes.txt", "summary.json"]);
});

test.each(["summary.json", "a.nc"])("a user's own %s is never replaced", (name) => {
  const out = workFolder();
  writeFileSync(join(out, name), "{}");
  expect(() => claim(out, true)).toThrow(name);
  expect(readdirSync(out)).toEqual([name]);
});

test("a summary cannot name files outside its folder for removal", () => {
  const parent = workFolder();
  writeFileSync(join(parent, "kept"), "");
  claim(join(parent, "out")).file("../kept");
  claim(join(parent, "out"), true);
  expect(readdirSync(parent)).toContain("kept");
});

test("a file is not a folder", () => {
  const out = join(workFolder(), "file");
  writeFileSync(out, "");
  expect(() => claim(out)).toThrow(InputError);
});

import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { InputError } from "../../../../drivers/common/errors.js";
import { writeFileAtomically } from "../../../../drivers/common/files/atomic-file.js";
import { OutputFolder } from "../../../../drivers/commands/run/output-folder.js";
import { enter, summaryIn, workFolder } from "../../../support/command.js";

const hold = (out, request) =>
  OutputFolder.claim({ command: "test", out, writes: (name) => name.endsWith(".nc"), ...request }, { command: "test" });

/** A run that writes these files and ends. */
function run(out, request, ...names) {
  const folder = hold(out, request);
  for (const name of names) writeFileAtomically(folder.file(name), "first");
  folder.release();
  return folder.directory;
}

test("a folder has a versioned summary that lists the run's files", () => {
  const out = run(join(workFolder(), "new", "deep"), {}, "a.nc");
  expect(summaryIn(out)).toEqual({ format: "mm5ad-summary", version: 1, command: "test", files: ["a.nc"] });
});

test("another run's results are replaced only on request, and nothing else is", () => {
  const out = workFolder();
  writeFileSync(join(out, "notes.txt"), "mine");
  run(out, {}, "a.nc", "deep/b");
  expect(() => run(out)).toThrow(/--overwrite/);
  expect(readFileSync(join(out, "a.nc"), "utf8")).toBe("first");
  run(out, { overwrite: true });
  expect(readdirSync(out, { recursive: true }).sort()).toEqual(["deep", "notes.txt", "summary.json"]);
});

test.each([{}, { overwrite: true }, { resume: true }])(
  "a run that is still going keeps its folder from %j",
  (request) => {
    const out = workFolder();
    const first = hold(out);
    writeFileSync(first.file("a.nc"), "first");
    const before = readdirSync(out);
    expect(() => run(out, request)).toThrow(`still going (process ${process.pid})`);
    expect(readdirSync(out)).toEqual(before);
  },
);

test("a resumed run keeps the files of its own command, and of no other", () => {
  const out = run(workFolder(), {}, "a.nc", "deep/b");
  run(out, { resume: true }, "c.nc", "deep/b");
  expect(summaryIn(out).files).toEqual(["a.nc", "deep/b", "c.nc"]);
  expect(() => run(out, { resume: true, command: "other" })).toThrow(/--overwrite/);
});

test("without --out, runs are numbered and the newest is resumed", () => {
  enter(workFolder());
  const [first, second] = [run(), run()];
  expect(second).toBe(`${first}-2`);
  utimesSync(join(second, "summary.json"), 0, 0);
  expect(run(undefined, { resume: true })).toBe(first);
});

test.each(["summary.json", "a.nc"])("a user's own %s is never replaced", (name) => {
  const out = workFolder();
  writeFileSync(join(out, name), "{}");
  expect(() => run(out, { overwrite: true })).toThrow(name);
  expect(readdirSync(out)).toEqual([name]);
});

test("nor is one in a sub-folder", () => {
  const out = workFolder();
  writeFileAtomically(join(out, "deep/b"), "mine");
  expect(() => run(out, { overwrite: true }, "deep/b")).toThrow("deep/b");
});

test("a summary cannot name files outside its folder for removal", () => {
  const parent = workFolder();
  run(join(parent, "out"), {}, "../kept");
  run(join(parent, "out"), { overwrite: true });
  expect(readdirSync(parent)).toContain("kept");
});

test("a file is not a folder", () => {
  const out = join(workFolder(), "file");
  writeFileSync(out, "");
  expect(() => run(out)).toThrow(InputError);
});

test("a prepared case is not overwritten by a run", () => {
  const out = workFolder();
  OutputFolder.claim({ command: "prepare", out, writes: () => false }, { command: "prepare" }).release();
  expect(() => run(out, { overwrite: true })).toThrow(/holds a case/);
});

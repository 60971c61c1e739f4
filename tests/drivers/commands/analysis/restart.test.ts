// First, because it replaces the loading of cases.
import { assimilate as assimilateOn, BRIEF, silence } from "./support.js";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { summaryIn, workFolder } from "../../../support/command.js";

// Drawing takes longer than these runs, and no test here looks at a report.
vi.mock("../../../../drivers/commands/analysis/fields-page.js", async () => {
  const { html } = await import("../../../../drivers/reports/html.js");
  return { assimilationReport: () => html`` };
});

const SETTINGS = [...BRIEF, "MSSPATH='saved/here'", "MSS_INTV=2", "ITREND=4"];
const RESUME = [...SETTINGS, "RESTART=T"];
const RESTART_FILE = join("saved", "here", "minimiser.restart");

/** On the built-in storm, as the spawned runs are. */
const assimilate = (out, set, options) => assimilateOn(out, set, { case: undefined, ...options });

const uninterrupted = mkdtempSync(join(tmpdir(), "mm5ad-"));
beforeAll(() => {
  silence();
  return assimilate(uninterrupted, SETTINGS);
});
afterAll(() => rmSync(uninterrupted, { recursive: true }));

/** The restart file holds the iterate, its gradient and all the corrections. */
function expectSameEnd(out) {
  const [ours, theirs] = [out, uninterrupted].map((folder) => summaryIn(folder));
  expect(ours.iterations).toEqual(theirs.iterations);
  expect(ours.rmsError).toEqual(theirs.rmsError);
  expect(ours.files.toSorted()).toEqual(theirs.files.toSorted());
  expect(readdirSync(out, { recursive: true }).sort()).toEqual(readdirSync(uninterrupted, { recursive: true }).sort());
  expect(readFileSync(join(out, RESTART_FILE)).equals(readFileSync(join(uninterrupted, RESTART_FILE)))).toBe(true);
}

test.each([
  ["SIGKILL", null],
  ["SIGINT", 1],
])("after %s a resumed run ends as an uninterrupted one does, to the bit", async (signal, status) => {
  const out = workFolder();
  const options = SETTINGS.flatMap((setting) => ["--set", setting]);
  // The process signals itself, between two saves: a signal from here could come late on a busy machine.
  const trigger = `process.stderr.write = (text) => text.includes(" 3/4") && process.kill(process.pid, "${signal}");`;
  const node = ["--import", `data:text/javascript,${encodeURIComponent(trigger)}`];
  const child = spawn(process.execPath, [...node, resolve("bin/mm5ad.js"), "4dvar", "--out", out, ...options]);
  expect((await once(child, "close"))[0]).toBe(status);
  expect(existsSync(join(out, "LAST.nc"))).toBe(false);
  expect(summaryIn(out).stopped).toBe(status ? "interrupted" : undefined);
  await assimilate(out, RESUME);
  expect(process.stderr.write.mock.calls.join()).toContain(`Resuming after iteration ${status ? 3 : 2}`);
  expectSameEnd(out);
});

test("a finished run can be extended", async () => {
  const out = workFolder();
  await assimilate(out, [...SETTINGS, "ITREND=3"]);
  await assimilate(out, RESUME);
  expectSameEnd(out);
});

test("a run that was killed before it saved anything starts again", async () => {
  const out = workFolder();
  writeFileSync(
    join(out, "summary.json"),
    JSON.stringify({ ...summaryIn(uninterrupted), status: "running", files: [] }),
  );
  const { iterations } = await assimilate(out, [...RESUME, "ITREND=0"]);
  expect(iterations).toEqual(summaryIn(uninterrupted).iterations.slice(0, 1));
});

test.each([
  [["NOT_WW=T"], {}, "NOT_WW was false and is now true"],
  [[], { initial: join(uninterrupted, "LAST.nc") }, "--initial was absent"],
  [["ITREND=2"], {}, "already at iteration 4"],
  [["MSSPATH='elsewhere'"], {}, "there is no"],
  [["IFVERIGR=1"], {}, "IFVERIGR"],
])("a restart with %j is refused, and changes nothing", async (changes, options, cause) => {
  const before = summaryIn(uninterrupted);
  await expect(assimilate(uninterrupted, [...RESUME, ...changes], options)).rejects.toThrow(cause);
  expect(summaryIn(uninterrupted)).toEqual(before);
});

test("a new run in the same folder is told of RESTART, where that would work", async () => {
  const again = (...set) => assimilate(uninterrupted, [...SETTINGS, ...set], { overwrite: false });
  await expect(again()).rejects.toThrow("results. Add --set RESTART=T");
  await expect(again("MSSPATH='elsewhere'")).rejects.toThrow("results. Choose another --out");
  await expect(again("IFVERIGR=1")).rejects.toThrow("results. Choose another --out");
});

test("a new run does not write over another's restart file", async () => {
  const shared = `MSSPATH='${join(uninterrupted, "saved", "here")}'`;
  await expect(assimilate(workFolder(), [...SETTINGS, shared])).rejects.toThrow("another run's");
});

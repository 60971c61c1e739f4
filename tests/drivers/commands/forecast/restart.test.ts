import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { readRestartFile, writeRestartFile } from "../../../../drivers/formats/restart-file.js";
import { fromRoot, summaryIn, workFolder } from "../../../support/command.js";
import { bitsIn, contentsOf, hashOf, minutesIn, runForecast } from "./support.js";

// The restart falls between two calls of radiation.
test.each([
  ["the default physics", "IFRAD=0"],
  ["all that holds state", "IMOIST=2 IEXICE=1 ICUPA=3 IBLTYP=2 IFRAD=1 IFUPR=1"],
])("a restart continues bit for bit with %s", async (_, physics) => {
  const [whole, split] = [workFolder(), workFolder()];
  const settings = `${physics} TAPFRQ=18 MASCHK=18`;
  await runForecast(whole, `${settings} TIMAX=42`);
  await runForecast(split, `${settings} TIMAX=18 IFSAVE=T`);
  await runForecast(split, `${settings} TIMAX=42 IFREST=T IXTIMR=18`);
  expect(await minutesIn(split)).toEqual([0, 18, 36, 42]);
  expect(await bitsIn(split)).toEqual(await bitsIn(whole));
  expect(summaryIn(split).budgets).toEqual(summaryIn(whole).budgets);
});

test("a run that is killed goes on to the same files", async () => {
  const [whole, killed] = [workFolder(), workFolder()];
  const settings = "IDRY=1 TAPFRQ=30 SAVFRQ=60";
  const args = `${settings} TIMAX=1440 IFSAVE=T`.split(" ").flatMap((s) => ["--set", s]);
  const bin = resolve(import.meta.dirname, "../../../../bin/mm5ad.js");
  const child = spawn(process.execPath, [bin, "forecast", "--format", "mm5", "--out", killed, ...args], {
    stdio: "ignore",
  });
  const exit = once(child, "exit");
  await vi.waitUntil(() => existsSync(join(killed, "forecast.00060.restart")), { timeout: 60_000, interval: 2 });
  child.kill("SIGKILL");
  expect(await exit).toEqual([null, "SIGKILL"]);

  const kept = await minutesIn(killed);
  expect(kept.slice(0, 3)).toEqual([0, 30, 60]);
  const rest = `${settings} TIMAX=${kept.at(-1) + 60}`;
  await runForecast(killed, `${rest} IFREST=T IXTIMR=60`, { format: "mm5" });
  await runForecast(whole, rest, { format: "mm5" });
  expect(await bitsIn(killed)).toEqual(await bitsIn(whole));
  expect(hashOf(killed, "MMOUT_DOMAIN1")).toBe(hashOf(whole, "MMOUT_DOMAIN1"));
});

test("--restart goes on in another folder, where the budgets may begin", async () => {
  const [first, second] = [workFolder(), workFolder()];
  await runForecast(first, "TIMAX=24 TAPFRQ=12 IFSAVE=T SAVFRQ=12");
  await runForecast(second, "TIMAX=24 TAPFRQ=12 MASCHK=12", { restart: join(first, "forecast.00012.restart") });
  expect(await bitsIn(second)).toEqual((await bitsIn(first)).slice(1));
  const [{ since, water }] = summaryIn(second).budgets;
  expect(since).toBe(720);
  expect(water.evaporation).toBeGreaterThan(0);
});

/** Unpacks a folder of the files that release 0.1.0 wrote. */
function released(name) {
  const [from, to] = [fromRoot(`tests/fixtures/released/0.1.0/${name}`), workFolder()];
  for (const file of readdirSync(from)) {
    writeFileSync(join(to, file.replace(/\.gz$/, "")), gunzipSync(readFileSync(join(from, file))));
  }
  return to;
}

test("a restart file of 0.1.0 goes on with its budget, and so does the next one", async () => {
  const [whole, resumed, again, folder] = [workFolder(), workFolder(), workFolder(), released("case")];
  const run = (out, restart?) =>
    runForecast(out, "TIMAX=36 MASCHK=6 IFSAVE=T SAVFRQ=12", {
      case: folder,
      namelist: join(folder, "mmlif"),
      restart,
    });
  await run(whole);
  await run(resumed, join(released("forecast"), "forecast.00012.restart"));
  await run(again, join(resumed, "forecast.00024.restart"));

  const [expected, actual] = [whole, resumed].map((out) => summaryIn(out).budgets.map(({ water }) => water));
  expect(actual[2].evaporation).toBe(30847799407.215675 / summaryIn(resumed).budgetRegion.area);
  for (const term of ["change", "inflow", "evaporation", "rain", "residual"]) {
    expect(actual[6][term] - actual[2][term], term).toBeCloseTo(expected[6][term] - expected[2][term], 10);
  }
  expect(summaryIn(again).budgets).toEqual(summaryIn(resumed).budgets);
});

test("a restart file holds each part of the state by name, and may lack only what is held", async () => {
  const out = workFolder();
  await runForecast(out, "TIMAX=6 IFSAVE=T");
  const restart = join(out, "forecast.00006.restart");
  const { command, fingerprint } = JSON.parse(readFileSync(restart, "utf8").split("\n")[1]);
  const { header, arrays } = readRestartFile(restart, { command, fingerprint });
  const resumeWith = (parts) => {
    writeRestartFile(restart, { command, fingerprint }, { header, arrays: parts });
    return runForecast(workFolder(), "TIMAX=12", { restart });
  };
  const { EVAPORATION, ...older } = arrays;
  const { T, ...withoutT } = arrays;
  const flat = Object.values(arrays).flatMap((values) => [...values]);
  expect(Math.max(...EVAPORATION)).toBeGreaterThan(0);

  await resumeWith(older);
  for (const parts of [
    withoutT,
    { ...arrays, T: T.subarray(1) },
    { ...arrays, OZONE: T },
    { state: Float64Array.from(flat.slice(1)) },
    { state: Float64Array.from([...flat, 0]) },
  ]) {
    await expect(resumeWith(parts)).rejects.toThrow("holds another model's state");
  }
});

test("a restart that is refused says why, and changes nothing", async () => {
  const out = workFolder();
  const settings = "TIMAX=24 TAPFRQ=12 IFSAVE=T SAVFRQ=12";
  await runForecast(out, settings);
  truncateSync(join(out, "forecast.00024.restart"), 9000);
  const before = contentsOf(out);
  for (const [change, message] of [
    ["ICUPA=3", /another experiment: ICUPA was 2 and is now 3/],
    ["LRG_PRE=0", /another experiment: LRG_PRE/],
    ["TISTEP=180", /another experiment: TISTEP/],
    ["IXTIMR=18", /no restart file for IXTIMR = 18. It has them for 12, 24 min/],
    ["IXTIMR=24", /truncated or damaged/],
    ["TIMAX=6", /ends before the restart/],
    ["TIMAX=18", /holds output for 24 min/],
    ["BUFFRQ=12", /would not put there again/],
  ]) {
    await expect(runForecast(out, `${settings} IFREST=T IXTIMR=12 ${change}`)).rejects.toThrow(message);
  }
  expect(contentsOf(out)).toEqual(before);
});

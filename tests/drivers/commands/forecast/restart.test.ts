import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, truncateSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test, vi } from "vitest";
import { summaryIn, workFolder } from "../../../support/command.js";
import { bitsIn, contentsOf, hashOf, minutesIn, runForecast } from "./support.js";

// The restart falls between two calls of radiation, and between two readings of evaporation.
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

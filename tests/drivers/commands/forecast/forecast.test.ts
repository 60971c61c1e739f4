import { readMm5Output } from "../../../support/outputs.js";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Schedule } from "../../../../drivers/commands/forecast/schedule.js";
import { writeControlFile } from "../../../../drivers/simulation/control-file.js";
import { summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";
import { describeWithShared, sharedPath } from "../../../support/shared-data.js";
import { bitsIn, minutesIn, runForecast, timesIn } from "./support.js";

test("a time between steps is met at the next step, without drift", () => {
  const schedule = new Schedule({ TISTEP: 360, TIMAX: 44 }, 240);
  const due = (minutes) => [0, 1, 2, 3, 4, 5, 6, 7, 8].filter((step) => schedule.isDue(step, minutes));
  expect(schedule.steps).toBe(8);
  expect(due(15)).toEqual([0, 3, 5, 8]);
  expect(due(1)).toHaveLength(9);
  expect(new Schedule({ TISTEP: 350, TIMAX: 1440 }, 246).steps).toBe(246);
  expect(new Schedule({ TISTEP: 0.7, TIMAX: 0.35 }, 100).steps).toBe(30);
});

test("BUFFRQ splits both formats, which hold sea-level pressure and rain; a restart adds to the series", async () => {
  const out = workFolder();
  const settings = "CONF=0.7 TAPFRQ=6 BUFFRQ=12 IFPRT=1 PRTFRQ=18";
  const printed = await runForecast(out, `${settings} TIMAX=18 IFSAVE=T`, { format: "mm5" });
  await runForecast(out, `${settings} TIMAX=30 IFREST=T IXTIMR=18`, { format: "mm5" });
  const series = await Promise.all([0, 1, 2, 3].map((n) => minutesIn(out, `forecast.0${n}.nc`)));
  expect(series).toEqual([[0], [6, 12], [18, 24], [30]]);

  const [{ fields }] = await timesIn(out, "forecast.02.nc");
  const [{ fields: stored }] = readMm5Output(join(out, "MMOUT_DOMAIN1_02"));
  for (const name of ["PSEALVLC", "RAIN_CON", "RAIN_NON"]) {
    const greatest = Math.max(...fields[name].data);
    expect(greatest).toBeGreaterThan(0);
    expect(Math.max(...stored[name].data) / greatest).toBeCloseTo(1, 6);
  }
  expect(printed.match(/Fields at .*/g)).toEqual(["Fields at 0 h", "Fields at 18 min"]);
  const [least, i, j] = [...printed.matchAll(/PSEALVLC +Pa +\S+ +(\S+) +(\d+),(\d+)/g)][1].slice(1).map(Number);
  expect(least).toBeCloseTo(Math.min(...fields.PSEALVLC.data), 1);
  expect(least).toBeCloseTo(fields.PSEALVLC.get(i - 1, j - 1), 1);
});

test("--initial starts from a file less its negative moisture, and a restart knows it", async () => {
  const [out, initial] = [workFolder(), join(workFolder(), "LAST.nc")];
  const run = await open();
  const control = run.model.control.copy();
  control.field("T").set(5, 9, 9, 263);
  control.field("Q").set(5, 9, 9, -1e-3);
  await writeControlFile(initial, run, control, { title: "analysis" });

  await runForecast(out, "TIMAX=6 IFSAVE=T", { initial });
  const [{ fields }] = await timesIn(out);
  expect([fields.T.get(5, 9, 9), fields.Q.get(5, 9, 9)]).toEqual([263, 0]);
  await expect(runForecast(out, "IFREST=T IXTIMR=6")).rejects.toThrow(
    /another experiment: not the same starting state/,
  );
});

test("in dry air, inflow explains the change of mass", async () => {
  const out = workFolder();
  await runForecast(out, "IDRY=1 IBLTYP=0 IFUPR=1 TIMAX=360 MASCHK=360 IFTAPE=0");
  const { air, water } = summaryIn(out).budgets.at(-1);
  expect(water).toBeUndefined();
  expect(Math.abs(air.residual)).toBeLessThan(Math.abs(air.inflow) / 10);
});

test("the water budget closes, cloud and rain included", async () => {
  const out = workFolder();
  await runForecast(out, "IMOIST=2 ICUPA=3 TIMAX=360 MASCHK=360 IFTAPE=0");
  const { evaporation, rain, inflow, residual } = summaryIn(out).budgets.at(-1).water;
  expect(Math.abs(residual)).toBeLessThan(Math.min(evaporation, rain, Math.abs(inflow)) / 4);
});

test("keeping budgets leaves the forecast alone", async () => {
  const [out, plain] = [workFolder(), workFolder()];
  await runForecast(out, "TIMAX=12 MASCHK=6");
  await runForecast(plain, "TIMAX=12");
  expect(await bitsIn(out)).toEqual(await bitsIn(plain));
});

describeWithShared("NCAR's forecast deck", () => {
  test.each([undefined, sharedPath("data/joachim/coarse")])("runs unchanged on case %s", async (folder) => {
    const out = workFolder();
    await runForecast(out, "", { set: [], case: folder, namelist: sharedPath("decks/forecast.mmlif") });
    const { status, budgets } = summaryIn(out);
    expect(status).toBe("done");
    expect(await minutesIn(out)).toHaveLength(25);
    expect(budgets).toHaveLength(49);
    expect(Math.abs(budgets[48].water.residual)).toBeLessThan(budgets[48].water.rain / 20);
  });
});

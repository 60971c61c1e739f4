import { join } from "node:path";
import { expect, test } from "vitest";
import { rms, largestMagnitude } from "../../../../drivers/algebra/arrays.js";
import { assimilate, fieldsIn, SMALL } from "./support.js";
import { cycleAt, nextCycle } from "../../../../drivers/assimilation/cycles.js";
import { readControlFile } from "../../../../drivers/simulation/control-file.js";
import { forecastTo } from "../../../../drivers/simulation/sampler.js";
import { workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";
import { writeReports } from "./reports.js";

const forecastOf = ({ model }, control, steps) => forecastTo(model, steps, model.fieldLayout).apply(control);

test("each report goes to one cycle", () => {
  const cyclesOf = (method) => [-100, 0, 30, 31, 60, 61, 500].map((seconds) => cycleAt(seconds, method, 60, 3));
  expect(cyclesOf("4dvar")).toEqual([0, 0, 0, 0, 0, 1, 2]);
  expect(cyclesOf("3dvar")).toEqual([0, 0, 0, 1, 1, 1, 2]);
});

test("a run taken up inside a boundary interval goes on as the unbroken one, and rejoins its boundaries", async () => {
  const run = await open({ case: SMALL });
  const { fieldLayout: layout, control, timeStep } = run.model;
  const [cut, end] = [7, run.weatherCase.boundaries[0].end / timeStep + 3];
  const next = nextCycle(run, control, cut);
  expect(next.run.weatherCase.start - run.weatherCase.start).toBe(1000 * cut * timeStep);

  const unbroken = forecastOf(run, control, end);
  const error = forecastOf(next.run, next.background, end - cut).minus(unbroken);
  const change = unbroken.minus(control.to(layout));
  for (const name of ["U", "T"]) expect(rms(error.values(name))).toBeLessThan(0.1 * rms(change.values(name)));
  const southernEdge = error.values("T").subarray(0, run.weatherCase.domain.nx - 1);
  expect(largestMagnitude(southernEdge)).toBeLessThan(1e-10);
});

test("cycles keep their results, can be extended, and hand their last analysis to a later run", async () => {
  const folder = workFolder();
  const { path, run } = await writeReports(folder, [0, 40, 80]);
  const out = join(folder, "out");
  const minutes = (3 * run.model.timeStep) / 60;
  const cycle = (...set) => assimilate(out, ["ITREND=1", `WINDOW=${minutes}`, ...set], { observations: [path] });
  await cycle("CYCLES=2");
  const initial = join(out, "LAST.nc");
  const later = await open({ case: SMALL, initial });
  const forecast = forecastOf(later, await readControlFile(initial, later), 3);
  expect(later.weatherCase.start - run.weatherCase.start).toBe(60_000 * minutes);

  const { cycles, files } = await cycle("CYCLES=3", "RESTART=T");
  expect(cycles.map(({ folder }) => folder)).toEqual(["cycle-01", "cycle-02", "cycle-03"]);
  expect(cycles.reduce((sum, { observations }) => sum + observations.read, 0)).toBe(3 * 63);
  expect(files).toEqual(expect.arrayContaining(["cycle-02/feedback.csv", "cycle-03/report.html", "LAST.nc"]));
  // B leaves the ground alone, so the third analysis has that of its background.
  expect((await fieldsIn(out, "LAST.nc")).GROUND_T.data).toEqual(forecast.values("GROUND_T"));
});

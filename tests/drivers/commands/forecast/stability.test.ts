import { expect, test } from "vitest";
import { CourantMeter } from "../../../../drivers/simulation/courant.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { StabilityWatch } from "../../../../drivers/simulation/stability.js";
import { weatherOf } from "../../../../drivers/simulation/vectors.js";
import { Window } from "../../../../drivers/simulation/window.js";
import { diagnoseFlow, zeroFlow } from "../../../../model/dynamics/flow.js";
import { meanAtCross } from "../../../../model/operators.js";
import { summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";
import { minutesIn, runForecast } from "./support.js";

test("the Courant numbers are the greatest of the model's own flow", async () => {
  const { model, weatherCase } = await open();
  new Window(model, 5).run(model.control);
  const grid = createGrid(weatherCase.domain, false);
  const [flow, weather] = [zeroFlow(grid), weatherOf(model.state)];
  diagnoseFlow(grid, {}, weather, flow);
  const cellsPerSpeed = (y, x) => grid.cross.mapFactor.get(y, x) / grid.spacing;
  const formulas = {
    advective: (k, y, x) =>
      (Math.abs(meanAtCross(flow.u, k, y, x)) + Math.abs(meanAtCross(flow.v, k, y, x))) * cellsPerSpeed(y, x) * 360,
    vertical: (k, y, x) => Math.abs(flow.sigmaDot.get(k, y, x)) * grid.levels.spacingInverse.get(k) * 360,
    acoustic: (k, y, x) => Math.sqrt(1.4 * 287.04 * weather.t.get(k, y, x)) * cellsPerSpeed(y, x) * 180,
  };
  const peaks = new CourantMeter(weatherCase.domain, model).measure(model.state);
  const { south, north, west, east } = grid.cross.inner;
  for (const [kind, at] of Object.entries(formulas)) {
    let greatest = 0;
    for (let k = 0; k < grid.nz; k++) {
      for (let y = south; y < north; y++) for (let x = west; x < east; x++) greatest = Math.max(greatest, at(k, y, x));
    }
    const { value, i, j, k, latitude } = peaks[kind];
    expect(at(k - 1, i - 1, j - 1)).toBe(greatest);
    expect(value).toBeCloseTo(greatest, kind === "acoustic" ? 3 : 12);
    expect(latitude).toBe(weatherCase.domain.latitudeCross.get(i - 1, j - 1));
  }
});

test("an unstable run says where the limit broke, keeps its output, and suggests a step that works", async () => {
  const out = workFolder();
  await expect(runForecast(out, "IDRY=1 TISTEP=900")).rejects.toThrow(
    /unstable at step \d+[^]*limit of 1 broke at step \d+[^]*vertical +\S+ at i=\d+, j=\d+, k=\d+ \(\S+°N \S+°W\)[^]*TISTEP=360/,
  );
  const { status, instability } = summaryIn(out);
  expect(status).toBe("failed");
  expect(await minutesIn(out)).toHaveLength(Math.ceil(instability.seconds / 3600));

  // The watch skips calm steps, but must find the step that a meter on every step finds.
  const { model, weatherCase } = await open({ set: ["IDRY=1", "TISTEP=900"] });
  const meter = new CourantMeter(weatherCase.domain, model);
  const broken = [];
  new Window(model, instability.step, { isWatched: () => false }).run(model.control, (_, fields) =>
    broken.push(Object.values(meter.measure(fields)).some(({ value }) => value > 1)),
  );
  expect(instability.onset.step).toBe(broken.indexOf(true));

  await runForecast(workFolder(), `IDRY=1 IFTAPE=0 TIMAX=720 TISTEP=${instability.suggestedTimeStep}`);
});

test("the watch finds a NaN anywhere", async () => {
  const run = await open();
  const watch = new StabilityWatch(run.model);
  const fields = run.model.control.copy();
  watch.inspect(0, fields);
  fields.field("Q").set(2, 3, 4, NaN);
  expect(() => watch.inspect(1, fields)).toThrow(/Q is NaN kg kg-1 at i=4, j=5, k=3[^]*still held[^]*TISTEP=180/);
  expect(() => watch.inspect(0, fields)).toThrow(/initial state is not physical/);
});

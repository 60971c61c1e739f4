import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { writeNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { writeObservationsCsv } from "../../../../drivers/assimilation/observations/files/write-csv.js";
import { loadOperators } from "../../../../drivers/assimilation/observations/operators.js";
import { syntheticObservations } from "../../../../drivers/commands/osse/observe.js";
import { wrongBackground } from "../../../../drivers/commands/osse/truth.js";
import { Window } from "../../../../drivers/simulation/window.js";
import { mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";

const [WINDOW_STEPS, FORECAST_STEPS] = [5, 15];

/** Soundings of a run that differs from the case's, and that run's fields later. Returns the command on them. */
async function experiment() {
  const folder = workFolder();
  const run = await open({ set: ["ICUPA=1"] });
  const { model, weatherCase } = run;
  const truth = wrongBackground(run, "covariance", 5);
  const network = syntheticObservations(run, {
    truth,
    steps: WINDOW_STEPS,
    seed: 2,
    operators: await loadOperators(run),
  });
  const soundings = network.filter(({ platform }) => platform === "radiosonde");
  const fields = new Window(model, FORECAST_STEPS).run(truth).fields(model.fieldLayout);
  const later = { seconds: FORECAST_STEPS * model.timeStep, fields };
  await writeNetcdf(join(folder, "truth.nc"), weatherCase, later, { title: "truth" });

  async function impact(observations, ...args) {
    writeObservationsCsv(join(folder, "soundings.csv"), observations);
    const files = ["--observations", "soundings.csv", "--against", "truth.nc", "--out", "impact", "--overwrite"];
    const settings = ["ICUPA=1", "WINDOW=30", "TIMAX=90"].flatMap((setting) => ["--set", setting]);
    return mm5adHere(folder, "impact", "--threads", "1", ...files, ...settings, ...args);
  }
  const results = () => ({
    ...summaryIn(folder, "impact").impact,
    rows: parse(readFileSync(join(folder, "impact", "impact.csv")), { columns: true, cast: true }),
  });
  return { soundings, impact, results };
}

test("the impacts of 4D-Var's observations sum to the real change in error", async () => {
  const { soundings, impact, results } = await experiment();
  expect(await impact(soundings)).toMatchObject({ status: 0 });
  const { actual, summed, rows, byKind } = results();
  expect(actual).toBeLessThan(0);
  expect(Math.abs(summed / actual - 1)).toBeLessThan(0.006);
  expect(rows.reduce((sum, row) => sum + row.impact, 0)).toBeCloseTo(summed, 9);
  expect(byKind.u.impact).toBeLessThan(0);
});

test("a station that is made wrong does the most harm in 3D-Var", async () => {
  const { soundings, impact, results } = await experiment();
  const errors = (row) => row.station === spoiled && (row.kind === "u" || row.kind === "v");
  const distance = ({ latitude, longitude }) => Math.hypot(latitude - 39, longitude + 78);
  const spoiled = soundings.toSorted((a, b) => distance(a) - distance(b))[0].station;
  const biased = soundings.map((each) => (errors(each) ? { ...each, value: each.value + 15 } : each));
  expect(await impact(biased, "--method", "3dvar", "--set", "QC_DEPARTURE=0")).toMatchObject({ status: 0 });
  const { actual, summed, rows } = results();
  expect(Math.abs(summed / actual - 1)).toBeLessThan(0.04);
  const total = (station) => rows.reduce((sum, row) => sum + (row.station === station ? row.impact : 0), 0);
  const stations = [...new Set(rows.map(({ station }) => station))];
  expect(stations.toSorted((a, b) => total(b) - total(a))[0]).toBe(spoiled);
});

test("verifying fields of another time, and observations that all fail, are refused", async () => {
  const { soundings, impact } = await experiment();
  const refusal = (message) => ({ status: 2, stderr: expect.stringContaining(message) });
  expect(await impact(soundings, "--set", "TIMAX=60")).toMatchObject(refusal("truth.nc: has no fields for"));
  expect(await impact([{ ...soundings[0], latitude: -40 }])).toMatchObject(refusal("0 of 1 observations accepted"));
});

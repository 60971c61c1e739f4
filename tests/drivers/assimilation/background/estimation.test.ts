import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { covarianceOf, loadCovariance, deviationsOf } from "../../../../drivers/assimilation/background/covariance.js";
import { defaultStatistics, gaussianModes } from "../../../../drivers/assimilation/background/defaults.js";
import { describeVariables } from "../../../../drivers/assimilation/background/description.js";
import { estimateStatistics } from "../../../../drivers/assimilation/background/estimation/estimate.js";
import { samplesOf } from "../../../../drivers/assimilation/background/estimation/samples.js";
import { readStatistics, writeStatistics } from "../../../../drivers/assimilation/background/statistics-file.js";
import { levelPressures, VARIABLES } from "../../../../drivers/assimilation/background/statistics.js";
import { createNetcdf } from "../../../../drivers/formats/netcdf/writer.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { mm5adHere, summaryIn, workFolder } from "../../../support/command.js";
import { open } from "../../../support/runs.js";
import { draws } from "./support.js";

const run = await open();
const { domain } = run.weatherCase;
const levels = levelPressures(domain);
const rising = (top, ground) => levels.map((_, k) => top + ((ground - top) * k) / (levels.length - 1));

/** Unlike the defaults in every respect. */
const known = {
  levels,
  modes: {
    streamfunction: gaussianModes(levels, rising(1.2e6, 6e5), 260e3, 0.3),
    velocityPotential: [{ length: 200e3, profile: rising(-3e5, 3e5) }],
    temperature: gaussianModes(levels, rising(0.3, 0.8), 150e3, 0.35),
    pressure: [{ length: 220e3, profile: [30] }],
    humidity: gaussianModes(levels, rising(0.02, 0.06), 300e3, 0.12),
  },
  balance: { temperature: rising(0.9, 0.4), pressure: 0.7 },
};
const covariance = covarianceOf(run, known);
const states = draws(covariance, 21).map((error) => run.model.control.plus(error).fields(run.model.fieldLayout));
const members = states.map(({ U, V, T, PP, Q }) => ({ u: U, v: V, t: T, pp: PP, q: Q }));
const estimate = (ensemble) => estimateStatistics(domain, samplesOf(createGrid(domain, false), ensemble)).statistics;
const worst = (found, wanted, apart) => Math.max(...found.map((value, k) => Math.abs(apart(value, wanted[k]))));
const [relative, absolute] = [(a, b) => a / b - 1, (a, b) => a - b];

test("the statistics of 21 members drawn from a known B are recovered", () => {
  const statistics = estimate(members);
  const [found, wanted] = [statistics, known].map((each) => describeVariables(each, domain.spacing));
  for (const name of VARIABLES) {
    const [a, b] = [found[name], wanted[name]];
    expect(worst(a.deviation, b.deviation, relative), name).toBeLessThan(0.12);
    expect(worst(a.length, b.length, relative), name).toBeLessThan(0.12);
    expect(worst(a.verticalCorrelation.flat(), b.verticalCorrelation.flat(), absolute), name).toBeLessThan(0.2);
  }
  expect(worst(statistics.balance.temperature, known.balance.temperature, absolute)).toBeLessThan(0.1);
  expect(Math.abs(statistics.balance.pressure - 0.7)).toBeLessThan(0.01);
});

test("one difference gives a rough but usable covariance", () => {
  const [found, wanted] = [covarianceOf(run, estimate(members.slice(0, 2))), covariance].map((b) =>
    deviationsOf(run.model, b),
  );
  for (const name of ["U", "T", "PP", "Q"]) expect(worst(found[name], wanted[name], relative), name).toBeLessThan(0.6);
});

test("humidity comes from the moist members, or else from the defaults", () => {
  const dry = members.slice(0, 2).map((member) => ({ ...member, q: undefined }));
  const humidity = (statistics) => describeVariables(statistics, domain.spacing).humidity.deviation;
  const [mixed, moist] = [[dry[0], members[2], members[3]], members.slice(2, 4)].map(estimate);
  expect(worst(humidity(mixed), humidity(moist), relative)).toBeLessThan(0.03);
  expect(estimate(dry).modes.humidity).toEqual(defaultStatistics(domain, 1).modes.humidity);
});

async function writeForecast(folder, name, hoursLater, ...fields) {
  const start = new Date(+run.weatherCase.start + 3.6e6 * hoursLater);
  const file = await createNetcdf(join(folder, name), { ...run.weatherCase, start }, { title: name });
  fields.forEach((state, hour) => file.append(3600 * hour, state));
  file.close();
}

test("the command pairs forecasts by their valid times, and writes a file that the analyses read", async () => {
  const folder = workFolder();
  await writeForecast(folder, "early.nc", 0, states[0], states[1], states[2]);
  await writeForecast(folder, "late.nc", 1, states[1], states[3], states[4]);
  expect(await mm5adHere(folder, "covariance", "early.nc", "late.nc", "--out", "b")).toMatchObject({ status: 0 });
  const summary = summaryIn(folder, "b");
  expect(summary.times).toEqual([{ date: new Date(+run.weatherCase.start + 7.2e6).toISOString(), members: 2 }]);
  const [read, direct] = [
    loadCovariance(run, join(folder, "b/covariance.json")),
    covarianceOf(run, estimate(members.slice(2, 4))),
  ].map((b) => deviationsOf(run.model, b).T);
  expect(worst(read, direct, relative)).toBeLessThan(1e-9);
  expect(worst(summary.deviations.T, direct, relative)).toBeLessThan(1e-9);

  for (const [args, message] of [
    [["early.nc"], "at least two forecasts"],
    [["early.nc", "early.nc"], "the same at every time"],
    [["early.nc", "late.nc", "--spin-up", "120"], "No two of the files hold the same time after --spin-up"],
    [["early.nc", "b/summary.json"], "b/summary.json"],
  ]) {
    const outcome = await mm5adHere(folder, "covariance", ...args, "--out", "refused");
    expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  }
  expect(existsSync(join(folder, "refused"))).toBe(false);
});

test("a file serves other levels, and a faulty one is refused by name", () => {
  const path = join(workFolder(), "covariance.json");
  writeStatistics(path, defaultStatistics(domain, 1));
  const finer = { ...domain, sigma: Float64Array.from({ length: 31 }, (_, k) => k / 30) };
  const [moved, direct] = [readStatistics(path, levelPressures(finer)), defaultStatistics(finer, 1)].map(
    (each) => describeVariables(each, domain.spacing).streamfunction,
  );
  expect(worst(moved.deviation, direct.deviation, relative)).toBeLessThan(0.08);
  // Every third of the finer levels is one of the file's.
  const original = describeVariables(defaultStatistics(domain, 1), domain.spacing).streamfunction;
  const shared = moved.verticalCorrelation[13].filter((_, k) => k % 3 === 1);
  expect(worst(shared, original.verticalCorrelation[4], absolute)).toBeLessThan(1e-9);

  expect(() => readStatistics(path, [1000, 50000])).toThrow(/covariance.json: its levels end at/);
  expect(() => loadCovariance({ ...run, settings: { ...run.settings, BG_DEPTH: 2 } }, path)).toThrow("BG_DEPTH");
  const text = readFileSync(path, "utf8");
  for (const [faulty, message] of [
    [text.slice(0, 500), "is not a whole covariance.json"],
    [text.replace('"version": 1', '"version": 2'), "has format version 2"],
    [text.replace('"length": ', '"length": -'), "modes.streamfunction.0.length"],
    [text.replace('"profile": [', '"profile": [1,'), "a profile of streamfunction has 11 values, not 10"],
  ]) {
    writeFileSync(path, faulty);
    expect(() => readStatistics(path, levels)).toThrow(message);
  }
});

import { describe, expect, test } from "vitest";
import { covarianceOf, loadCovariance, deviationsOf } from "../../../../drivers/assimilation/background/covariance.js";
import { defaultStatistics } from "../../../../drivers/assimilation/background/defaults.js";
import { gaussian } from "../../../../drivers/assimilation/background/statistics.js";
import { mapField } from "../../../../drivers/cases/fields.js";
import { dot, norm, rms, largestMagnitude } from "../../../../drivers/algebra/arrays.js";
import { createGrid } from "../../../../drivers/cases/grid.js";
import { difference } from "../../../model/support.js";
import { testOperator } from "../../../support/operator.js";
import { open } from "../../../support/runs.js";
import { column, draws, geostrophy } from "./support.js";

const run = await open();
const covariance = loadCovariance(run);
const { domain, initial } = run.weatherCase;
const layout = run.model.fieldLayout;
const withSettings = (settings) => ({ ...run, settings: { ...run.settings, ...settings } });

const withCoriolis = (change) => ({
  ...run,
  weatherCase: { initial, domain: { ...domain, coriolis: mapField(domain.coriolis, change) } },
});

testOperator("B^1/2", () => ({ operator: covariance.squareRoot }));

describe("with cloud and rain", async () => {
  const moist = await open({ set: ["IMOIST=2", "IMPHYS=3"] });
  const rnw = mapField(initial.q, (_, at) => (at % 2) * 1e-4);
  const weatherCase = { ...moist.weatherCase, initial: { ...initial, rnw } };
  const rainy = loadCovariance({ ...moist, weatherCase });
  testOperator("B^1/2", () => ({ operator: rainy.squareRoot }));

  test("their error is half of what there is", () => {
    const { RNW } = column(rainy, "RNW", 5, 12, 15);
    expect(Math.sqrt(RNW.get(5, 12, 15))).toBeCloseTo(0.5e-4, 16);
    expect(RNW.get(5, 12, 14)).toBe(0);
  });
});

test("a dry run on the js back end has the same errors of wind and temperature", async () => {
  const dry = await open({ backend: "js", set: ["IDRY=1", "ICUPA=1"] });
  const [theirs, ours] = [column(loadCovariance(dry), "T", 5, 12, 15), column(covariance, "T", 5, 12, 15)];
  for (const name of ["U", "T"]) expect(norm(difference(theirs[name].data, ours[name].data))).toBeLessThan(1e-12);
});

test.each([0.2, 1, 2.7, 40])("a mode %f grid lengths long has its variance and correlation everywhere", (cells) => {
  const statistics = defaultStatistics(domain, 1);
  for (const modes of Object.values(statistics.modes)) modes.length = 0;
  statistics.modes.temperature = [{ length: cells * domain.spacing, profile: statistics.levels.map(() => 2) }];
  const unbalanced = covarianceOf(withSettings({ BG_BALANCE: 0, BG_TAPER: false }), statistics);
  for (const [y, x] of [
    [0, 0],
    [3, 17],
    [12, 14],
    [24, 26],
  ]) {
    const { T } = column(unbalanced, "T", 4, y, x);
    expect(T.get(4, y, x)).toBeCloseTo(4, 10);
    for (const lag of [1, 2, 3]) expect(Math.abs(T.get(4, y, x + lag) / 4 - gaussian(lag, cells))).toBeLessThan(0.02);
  }
});

test("the implied deviations are those of draws, and of the size of a short forecast's errors", () => {
  const deviations = deviationsOf(run.model, covariance);
  const errors = draws(covariance, 40).map((error) => error.fields(layout));
  for (const name of ["U", "V", "W", "T", "PP", "Q"]) {
    const drawn = rms(Float64Array.from(errors, (fields) => fields[name].get(5, 12, 15)));
    expect(Math.abs(drawn / deviations[name][5] - 1), name).toBeLessThan(0.3);
  }
  for (const [name, least, most] of [
    ["U", 1.5, 3.2],
    ["T", 0.6, 1.3],
    ["PP", 20, 130],
  ]) {
    expect(Math.min(...deviations[name])).toBeGreaterThan(least);
    expect(Math.max(...deviations[name])).toBeLessThan(most);
  }
});

test("each setting does what it says", () => {
  const at = (settings, name) => column(loadCovariance(withSettings(settings)), name, 5, 12, 15);
  const middle = (field) => field.get(5, 12, 15);
  const [U, Q] = ["U", "Q"].map((name) => column(covariance, name, 5, 12, 15)[name]);
  expect(middle(at({ BG_ERROR: 2, BG_HUMIDITY: 1.5 }, "Q").Q) / middle(Q)).toBeCloseTo(9, 11);
  const narrow = at({ BG_LENGTH: 0.7 }, "U").U;
  expect(Math.abs(middle(narrow) / middle(U) - 1)).toBeLessThan(0.02);
  expect(narrow.get(5, 12, 18)).toBeLessThan(0.7 * U.get(5, 12, 18));
  expect(at({ BG_DEPTH: 0.5 }, "U").U.get(3, 12, 15)).toBeLessThan(0.7 * U.get(3, 12, 15));
  expect(largestMagnitude(at({ BG_BALANCE: 0 }, "U").PP.data)).toBe(0);
});

test("increments vanish on the outer ring, and the wind is no stronger near it", () => {
  for (const field of Object.values(draws(covariance, 1)[0].fields(layout)).filter((each) => each.dimension === 3)) {
    const [, ny, nx] = field.shape;
    for (const [y, x] of [
      [0, 9],
      [ny - 1, 9],
      [9, 0],
      [9, nx - 1],
    ])
      expect(Math.abs(field.get(5, y, x))).toBe(0);
  }
  const variances = [1, 2, 3, 4, 6, 12].map((y) => column(covariance, "U", 5, y, 15).U.get(5, y, 15));
  expect(Math.max(...variances)).toBeLessThan(1.2 * variances.at(-1));
});

test.each([1, -1])("pressure and wind are geostrophic where f has the sign of %d", (sign) => {
  const moved = withCoriolis((f) => sign * f);
  const { slope, correlation } = geostrophy(moved, column(loadCovariance(moved), "U", 4, 12, 15), 4);
  expect(correlation).toBeGreaterThan(0.95);
  expect(slope).toBeGreaterThan(0.8);
  expect(slope).toBeLessThan(1.1);
});

test("at the equator, wind and mass part company", () => {
  const tropical = loadCovariance(
    withCoriolis((_, at) => 2.3e-11 * domain.spacing * (Math.floor(at / domain.nx) - 12.5)),
  );
  const [there, here] = [tropical, covariance].map((each) => column(each, "U", 4, 12, 15));
  expect(there.U.data).toEqual(here.U.data);
  expect(largestMagnitude(there.PP.data)).toBeLessThan(0.2 * largestMagnitude(here.PP.data));
});

test("increments are hydrostatic in the model's own equation for w", () => {
  const { reference, levels } = createGrid(domain, false);
  const error = draws(covariance, 1)[0].fields(layout);
  const lift = (share, { T, PP, Q }, k, y, x) => {
    const layer = (n) => {
      const [t, pp, q] = [
        [initial.t, T],
        [initial.pp, PP],
        [initial.q, Q],
      ].map(([basic, change]) => basic.get(n, y, x) + share * change.get(n, y, x));
      const [t0, p0] = [reference.temperature.get(n, y, x), reference.pressure.get(n, y, x)];
      return { pp, p0, buoyancy: 1 + 0.608 * q - (t0 / t) * (1 + pp / p0) };
    };
    const [above, below, upper] = [layer(k - 1), layer(k), levels.upperWeight.get(k)];
    return (below.pp - above.pp) / (below.p0 - above.p0) + upper * above.buoyancy + (1 - upper) * below.buoyancy;
  };
  const imbalance = (fields) =>
    norm(
      new Float64Array(domain.nz - 1).map((_, k) => lift(1, fields, k + 1, 12, 15) - lift(0, fields, k + 1, 12, 15)),
    );
  expect(imbalance(error)).toBeLessThan(0.02 * imbalance({ ...error, PP: mapField(error.PP, () => 0) }));
});

test("the model keeps an increment's pressure and w, and not those of one without balance", () => {
  const { model } = run;
  const afterOneStep = (without) => {
    const [perturbation] = draws(covariance, 1);
    for (const name of without) perturbation.values(name).fill(0);
    model.tangent.initialize(model.control, perturbation);
    model.tangent.step(0);
    const [before, after] = [perturbation, model.shadow].map((vector) => vector.fields(layout));
    const kept = dot(before.W.data, after.W.data) / (norm(before.W.data) * norm(after.W.data));
    return { jolt: rms(difference(after.PP.data, before.PP.data)), kept };
  };
  const balanced = afterOneStep([]);
  expect(balanced.jolt).toBeLessThan(0.25 * afterOneStep(["PP"]).jolt);
  expect(balanced.kept).toBeGreaterThan(0.9);
});

import { describe, expect, it } from "vitest";
import { field2, field3, layerMidpoints, mapField } from "../../../../drivers/cases/fields.js";
import { referenceHeight } from "../../../../drivers/cases/reference-state.js";
import { InputError } from "../../../../drivers/common/errors.js";
import { saturationMixingRatio } from "../../../../model/physics/thermodynamics.js";
import {
  analysis,
  CROSSES,
  DOTS,
  exact,
  land,
  onLevels,
  prepared,
  PRESSURES,
  REFERENCE,
  rmsDifference,
  uniform,
} from "./interp-data.js";

const complete = prepared([analysis()]);
const temperature = (p) => exact.temperature(exact.height(p));

describe("an atmosphere known in closed form", () => {
  const { sigma, pStar } = complete.domain;
  const onLayers = (valueAt) =>
    field3([20, ...CROSSES], (k, y, x) => {
      const p0 = REFERENCE.topPressure + layerMidpoints(sigma)[k] * pStar.get(y, x);
      return valueAt(referenceHeight(REFERENCE, p0), p0);
    });
  const t = onLayers(exact.temperature);
  const pp = onLayers((z, p0) => exact.pressure(z) - p0);
  const dataGround = field2(CROSSES, (y) => 100 * y);
  const maskedBelowGround = (valueAt) =>
    onLevels((p, y, x) => (exact.height(p) < land.terrain.get(y, x) ? NaN : valueAt(p)));

  it.each([
    ["heights", {}, /Surface temperature, wind and humidity: not in the data/],
    [
      "levels masked below the ground",
      { t: maskedBelowGround(temperature), height: maskedBelowGround(exact.height) },
      /Surface/,
    ],
    [
      "sea-level pressure",
      { height: undefined, surface: { seaLevelPressure: uniform(101300) } },
      /built from temperature and sea-level/,
    ],
    [
      "surface pressure",
      { height: undefined, surface: { pressure: mapField(land.terrain, exact.pressure) } },
      /taken to belong to the model's terrain/,
    ],
    [
      "surface values on other ground than the model's",
      { height: undefined, surface: { height: dataGround, pressure: mapField(dataGround, exact.pressure) } },
      /built from temperature and surface pressure\./,
    ],
  ])("is recovered over a ridge from %s", (_, changes, announcement) => {
    const { initial, said } = prepared([analysis(changes)]);
    expect(rmsDifference(initial.t, t)).toBeLessThan(0.15);
    expect(rmsDifference(initial.pp, pp)).toBeLessThan(10);
    expect(said).toMatch(announcement);
  });
});

describe("humidity", () => {
  it("is the same from specific as from relative humidity", () => {
    const vapour = (p) => 0.6 * saturationMixingRatio(temperature(p), p);
    const specificHumidity = onLevels((p) => vapour(p) / (1 + vapour(p)));
    const { q } = prepared([analysis({ relativeHumidity: undefined, specificHumidity })]).initial;
    expect(rmsDifference(q, prepared([analysis({ relativeHumidity: onLevels(() => 60) })]).initial.q)).toBeLessThan(
      1e-12,
    );
  });

  it("is 10 % above the last of its own levels", () => {
    const { initial, said } = prepared([analysis({ relativeHumidity: onLevels(() => 80, [1e5, 7e4, 3e4]) })]);
    const whole = prepared([analysis({ relativeHumidity: onLevels((p) => (p < 3e4 ? 10 : 80)) })]);
    expect(rmsDifference(initial.q, whole.initial.q)).toBeLessThan(1e-12);
    expect(said).toMatch(/Humidity stops at 300 hPa/);
    expect(whole.said).not.toMatch(/Humidity stops/);
  });

  it("is 10 % throughout where the data have none", () => {
    const { initial, said } = prepared([analysis({ relativeHumidity: undefined })]);
    expect(rmsDifference(initial.q, prepared([analysis({ relativeHumidity: onLevels(() => 10) })]).initial.q)).toBe(0);
    expect(said).toMatch(/no humidity/);
  });
});

describe("boundaries", () => {
  it("stay fixed for as long as asked when there is one time", () => {
    const { boundaries, said } = prepared([analysis()], { hours: 9 });
    expect(boundaries.map(({ start, end }) => [start, end])).toEqual([[0, 32400]]);
    expect(boundaries[0].tendency.v.data.every((rate) => rate === 0)).toBe(true);
    expect(said).toMatch(/stay fixed for 9 h/);
  });

  it("join the times, and each fallback is announced once", () => {
    const { boundaries, said } = prepared([0, 3, 6].map((hour) => analysis({}, hour)));
    expect(boundaries.map(({ end }) => end)).toEqual([10800, 21600]);
    expect(3600 * boundaries[1].tendency.v.get(19, 0, 0)).toBeCloseTo(1, 3);
    expect(said.match(/Surface temperature/g)).toHaveLength(1);
  });
});

describe("the lower boundary", () => {
  const [sea, summit] = [
    [5, 0],
    [5, 11],
  ];

  it("takes the sea's and the skin's temperatures, the latter carried to the model's terrain", () => {
    const seaTemperature = mapField(land.landUse, (use) => (use === 7 ? 284 : 0));
    const { surface, said } = prepared([
      analysis({ surface: { seaTemperature, groundTemperature: uniform(290), height: uniform(700) } }),
    ]);
    expect(surface.groundTemperature.get(...sea)).toBe(284);
    expect(surface.groundTemperature.get(...summit)).toBeCloseTo(290 - 13, 9);
    expect(Math.min(...surface.seaTemperature.data)).toBeGreaterThan(270);
    expect(said).not.toMatch(/Water|Land/);
  });

  it("falls back on the surface air, of the first day alone", () => {
    const { surface, said } = prepared(
      [0, 24, 48].map((hour) => analysis({ surface: { t: uniform(280 + hour / 12) } }, hour)),
    );
    expect(surface.groundTemperature.get(...summit)).toBe(280);
    expect(surface.groundTemperature.get(...sea)).toBe(281);
    expect(surface.substrateTemperature.get(...summit)).toBe(281);
    expect(said).toMatch(/Water without a sea temperature.*\nLand without a skin temperature/);
  });
});

it.each([
  [/temperature .* stops at 100 hPa, below the model's top at 50 hPa/, [analysis()], 5e3],
  [/too high for the reference state/, [analysis()], 100],
  [/above the highest terrain/, [analysis()], 65e3],
  [
    /wind along x .* no value at or above the model's top at i = 3, j = 5/,
    [analysis({ u: onLevels((p, y, x) => (p < 2e4 && y === 2 && x === 4 ? NaN : 0), PRESSURES, DOTS) })],
  ],
  [/begins at 500 hPa, too far above the ground/, [analysis({ t: onLevels(temperature, [5e4, 1e4]) })]],
  [/outside the possible 100 to 400 K/, [analysis({ t: onLevels((p) => temperature(p) - 273.15) })]],
  [/units of height/, [analysis({ height: onLevels((p) => 9.81 * exact.height(p)) })]],
  [/need height, surface pressure or sea-level pressure/, [analysis({ height: undefined })]],
  [/6 h apart, but 2020-01-01T18:00Z follows 2020-01-01T06:00Z/, [0, 6, 18].map((hour) => analysis({}, hour))],
  [/must be in order/, [6, 0].map((hour) => analysis({}, hour))],
])("refuses with %s", (message, analyses, topPressure = 1e4) => {
  const attempt = () => prepared(analyses, { reference: { ...REFERENCE, topPressure } });
  expect(attempt).toThrow(message);
  expect(attempt).toThrow(InputError);
});

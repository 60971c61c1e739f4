import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { openSources } from "../../../../drivers/formats/sources/open-sources.js";
import { describeWith, expectClose, fileOf, pointsAt, pointsOf, scratch, smooth, smoothAt, steps } from "./support.js";

let samples;

/** One message for each set of keys, made from one of ecCodes's samples. Keys carry over to the next message. */
function grib(sample, ...messages) {
  samples ??= String(execFileSync("codes_info", ["-s"])).trim();
  const literal = (value) => (Array.isArray(value) ? `{${value}}` : JSON.stringify(value));
  const rules = messages.map((keys) => Object.entries(keys).map(([key, value]) => `set ${key} = ${literal(value)};`));
  const path = scratch("grib");
  const input = rules.map((lines) => `${lines.join("\n")} write;`).join("\n");
  execFileSync("grib_filter", ["-o", path, "-", join(samples, `${sample}.tmpl`)], { input });
  return path;
}

const T500 = { shortName: "t", typeOfLevel: "isobaricInhPa", level: 500, bitsPerValue: 24 };
const corners = (south, west, north, east) => ({
  latitudeOfFirstGridPointInDegrees: south,
  longitudeOfFirstGridPointInDegrees: west,
  ...(north !== undefined && { latitudeOfLastGridPointInDegrees: north, longitudeOfLastGridPointInDegrees: east }),
});

/** 7 by 5 points across Greenwich, in the order that the flags say. */
function region({ westward = 0, northward = 0, byColumns = 0, zigzag = 0 } = {}, value = smooth) {
  const [lats, lons] = [northward ? steps(30, 5, 5) : steps(50, -5, 5), westward ? steps(15, -5, 7) : steps(-15, 5, 7)];
  const lines = byColumns
    ? lons.map((lon) => lats.map((lat) => value(lat, lon)))
    : lats.map((lat) => lons.map((lon) => value(lat, lon)));
  return {
    Ni: 7,
    Nj: 5,
    scanningMode: 128 * westward + 64 * northward + 32 * byColumns + 16 * zigzag,
    ...corners(lats[0], (lons[0] + 360) % 360, lats[4], (lons[6] + 360) % 360),
    values: lines.flatMap((line, n) => (zigzag && n % 2 ? line.toReversed() : line)),
  };
}
const INSIDE = pointsAt([33, -12], [48, 9], [41, 359]);

describeWith("grib_filter", "GRIB", () => {
  test.each([
    ["1", [{}, { westward: 1 }, { northward: 1, byColumns: 1 }]],
    ["2", [{ northward: 1, westward: 1 }, { zigzag: 1 }]],
  ])("edition %s in any scanning order, at forecast steps", async (edition, orders) => {
    const messages = orders.map((order, n) => ({
      ...T500,
      dataDate: 20191231,
      dataTime: 1800,
      step: 6 * n,
      ...region(order),
    }));
    const sources = await openSources([grib(`regular_ll_pl_grib${edition}`, ...messages)]);
    expect(sources.times("temperature")).toEqual(orders.map((_, n) => Date.UTC(2019, 11, 31, 18 + 6 * n)));
    for (const time of sources.times("temperature")) {
      expectClose(sources.sample("temperature", { time, pressure: 50000 }, INSIDE), smoothAt(INSIDE), 1.5e-4);
    }
  });

  const SIZE = { Ni: 6, Nj: 5, scanningMode: 64 };
  const map = (template, keys) => ({ gridDefinitionTemplateNumber: template, shapeOfTheEarth: 6, ...SIZE, ...keys });
  const STEPS = { DxInMetres: 200000, DyInMetres: 150000 };
  const CONE = { Latin1InDegrees: 30, Latin2InDegrees: 60, LaDInDegrees: 30, LoVInDegrees: 5 };
  test.each([
    ["Lambert", "GRIB2", map(30, { ...corners(40, 355), ...STEPS, ...CONE }), 30],
    [
      "south polar",
      "GRIB2",
      map(20, {
        ...corners(-80, 200),
        ...STEPS,
        LaDInDegrees: -60,
        projectionCentreFlag: 128,
        orientationOfTheGridInDegrees: 30,
      }),
      30,
    ],
    [
      "north polar, edition 1",
      "polar_stereographic_pl_grib1",
      { ...SIZE, ...corners(60, 10), ...STEPS, orientationOfTheGridInDegrees: 255 },
      30,
    ],
    [
      "Mercator",
      "GRIB2",
      map(10, {
        ...corners(-5, 176, 2.6, 185.6),
        DiInMetres: 200000,
        DjInMetres: 200000, // ecCodes 2.28 places rows by Di.
        LaDInDegrees: 20,
        orientationOfTheGridInDegrees: 0,
      }),
      30,
    ],
    ["Gaussian", "regular_gg_pl_grib2", {}, 8192],
  ])("the points of a %s grid are where ecCodes puts them", async (_, sample, keys, count) => {
    const path = grib(sample, { ...keys, ...T500, values: steps(0, 1, count).map((n) => 250 + ((7 * n) % 11)) });
    const { points, values } = pointsOf(path);
    expectClose((await openSources([path])).sample("temperature", {}, points), values, 0.02);
  });

  test("a reduced Gaussian grid", async () => {
    const sample = "reduced_gg_pl_32_grib2";
    const values = smoothAt(pointsOf(grib(sample, {})).points);
    const sources = await openSources([grib(sample, { ...T500, values })]);
    const points = pointsAt([90, 0], [-70, -1], [1, 181], [55, 33]);
    expectClose(sources.sample("temperature", {}, points), smoothAt(points), 0.03);
  });

  test("missing points, a height of 9999 m, and a level of 1.5 hPa", async () => {
    const keys = { ...T500, shortName: "gh", scaleFactorOfFirstFixedSurface: 0, scaledValueOfFirstFixedSurface: 150 };
    const values = region({}, (_, lon) => (lon > 0 ? 1 : 9999));
    const sources = await openSources([
      grib("regular_ll_pl_grib2", { ...keys, missingValue: 1, bitmapPresent: 1, ...values }),
    ]);
    expect(Array.from(sources.sample("height", { pressure: 150 }, INSIDE), Math.fround)).toEqual([9999, NaN, 9999]);
  });

  test("JRA's codes", async () => {
    const keys = { ...T500, centre: 34, table2Version: 200, indicatorOfParameter: 11, ...region() };
    expectClose(
      (await openSources([grib("regular_ll_pl_grib1", keys)])).sample("temperature", {}, INSIDE),
      smoothAt(INSIDE),
      1e-3,
    );
  });

  test("refusals", async () => {
    const sampled = async (path) => (await openSources([path])).sample("temperature", {}, INSIDE);
    const members = grib(
      "regular_ll_pl_grib1",
      { ...T500, ...region() },
      region({}, () => 250),
    );
    await expect(sampled(members)).rejects.toThrow(/they differ; keep one forecast or member/);
    await expect(sampled(fileOf(readFileSync(members).subarray(0, -20), "grib"))).rejects.toThrow(/grib: is truncated/);
    await expect(sampled(join(samples, "sh_pl_grib1.tmpl"))).rejects.toThrow(/grid of type sh, which is not read/);
  });
});

test("without ecCodes, GRIB gets advice", async () => {
  vi.stubEnv("PATH", scratch("empty"));
  const opened = openSources([fileOf("GRIB\0\0\0\x02", "grib")]).finally(vi.unstubAllEnvs);
  await expect(opened).rejects.toThrow(/grib: reading GRIB needs .*apt install libeccodes-tools/);
});

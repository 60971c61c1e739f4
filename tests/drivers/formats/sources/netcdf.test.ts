import { closeSync, fstatSync, openSync, readFileSync, writeSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { projectedMap } from "../../../../drivers/cases/projection.js";
import { InputError } from "../../../../drivers/common/errors.js";
import { openClassic } from "../../../../drivers/formats/netcdf/classic.js";
import { timeDecoder } from "../../../../drivers/formats/sources/netcdf/time.js";
import { openSources, parseOverrides } from "../../../../drivers/formats/sources/open-sources.js";
import { describeWith, expectClose, fileOf, netcdf, pointsAt, RADIANS, smooth, smoothAt, steps } from "./support.js";

const NOON = Date.UTC(2020, 0, 1, 12);
const SLICE = { time: NOON, pressure: 50000 };
const lat = { values: steps(90, -10, 19), units: "degrees_north" };
const lon = { values: steps(0, 10, 36), units: "degrees_east" };
const time = { values: [0, 12], units: "hours since 2020-01-01" };
const level = { values: [850, 500], units: "hPa" };
const AXES = { time, level, lat, lon };
/** At SLICE this is 17 more than `smooth`. */
const warmth = (at) => smooth(at.lat, at.lon) + at.time + at.level / 100;
const t = { on: Object.keys(AXES), units: "K", value: warmth };
const flat = (value, rest = {}) => ({ on: ["lat", "lon"], value, ...rest });
const WORLD = pointsAt([47, -3], [47, 357], [-33, 179], [-33, -178], [90, 77], [-88, 200], [3, 0]);
const HERE = pointsAt([40, 10]);

const open = (axes, variables, options?) => openSources([netcdf(axes, variables, options)], options);
const sampled = async (axes, variables, options?) =>
  (await open(axes, variables, options)).sample("temperature", SLICE, WORLD);

describeWith("ncgen", "layouts of netCDF", () => {
  const packed = {
    ...t,
    type: "short",
    scale_factor: 0.002,
    add_offset: 270,
    value: (at) => Math.round((warmth(at) - 270) / 0.002),
  };
  test.each([
    ["CDF-1", {}, t, {}],
    ["CDF-2 with records", {}, t, { kind: "nc6", record: "time" }],
    ["CDF-5 with packed records", {}, packed, { kind: "nc5", record: "time" }],
    ["netCDF-4, deflated", {}, { ...packed, _DeflateLevel: 1 }, { kind: "nc4", record: "time" }],
    ["netCDF-4, big-endian", {}, { ...t, _Endianness: "big" }, { kind: "nc4" }],
    ["any order of dimensions", {}, { ...t, on: ["lon", "level", "lat", "time"] }, {}],
    ["Celsius", {}, { ...t, units: "deg_C", value: (at) => warmth(at) - 273.15 }, {}],
    ["rising latitudes that stop short of the poles", { lat: { ...lat, values: steps(-87, 6, 30) } }, t, {}],
    ["longitudes from -180 to 180", { lon: { ...lon, values: steps(-180, 10, 37) } }, t, {}],
    ["falling longitudes", { lon: { ...lon, values: steps(370, -10, 36) } }, t, {}],
    [
      "levels in Pa",
      { level: { values: [50000, 85000], units: "Pa" } },
      { ...t, value: (at) => warmth({ ...at, level: at.level / 100 }) },
      {},
    ],
  ])("%s", async (_, axes, variable, options) => {
    expectClose(await sampled({ ...AXES, ...axes }, { t: variable }, options), smoothAt(WORLD, 17), 0.03);
  });

  test.each([
    ["the date line", [160, 170, -180, -170, -160], 175, -175],
    ["Greenwich", [340, 350, 0, 10, 20], -5, 365],
    ["Greenwich, in a global file's order", [0, 10, 20, 340, 350], -15, 15],
  ])("a region across %s", async (_, values, west, east) => {
    const sources = await open({ ...AXES, lon: { ...lon, values } }, { t });
    const points = pointsAt([12, west], [-12, east], [0, values[0]], [0, values[4]]);
    expectClose(sources.sample("temperature", SLICE, points), smoothAt(points, 17), 6e-4);
    expect([points, WORLD].map((each) => sources.covers("temperature", each))).toEqual([true, false]);
    expect(() => sources.sample("temperature", SLICE, pointsAt([0, 90]))).toThrow(/nc: t does not cover .* 0.0N 90.0E/);
  });

  test("files for each time and variable, with humidity on its own levels", async () => {
    const r = { ...t, units: "1", value: () => 0.25 };
    const sources = await openSources([
      ...[12, 0].map((hour) => netcdf({ ...AXES, time: { ...time, values: [hour] } }, { t })),
      netcdf({ ...AXES, level: { ...level, values: [700] } }, { r }),
    ]);
    expect(sources.times("temperature")).toEqual([Date.UTC(2020, 0, 1), NOON]);
    expect(sources.pressures("temperature")).toEqual([85000, 50000]);
    expectClose(sources.sample("relativeHumidity", { time: NOON, pressure: 70000 }, HERE), [25], 1e-9);
    expect(() => sources.sample("relativeHumidity", SLICE, HERE)).toThrow(/at 500 hPa .* are 700 hPa/);
    expect(() => sources.sample("temperature", { ...SLICE, time: 0 }, HERE)).toThrow(/1970.* from 2020-01-01 00:00/);
    expect(() => sources.sample("height", SLICE, HERE)).toThrow(/no height was found/);
  });

  test("ERA5's two versions are merged", async () => {
    const value = (at) => ((at.expver === 5) === (at.time === 12) ? packed.value(at) : NaN);
    const on = ["time", "expver", "level", "lat", "lon"];
    const values = await sampled({ ...AXES, expver: { values: [1, 5] } }, { t: { ...packed, on, value } });
    expectClose(values, smoothAt(WORLD, 17), 0.002);
  });

  test("a forecast's start and steps, with its one level as a scalar", async () => {
    const variables = {
      start: { value: () => 6, units: time.units, standard_name: "forecast_reference_time" },
      p: { value: () => 500, units: "hPa" },
      t: { ...t, on: ["step", "lat", "lon"], coordinates: "start p", value: (at) => smooth(at.lat, at.lon) + at.step },
    };
    const values = await sampled({ step: { values: [0, 6], units: "hours" }, lat, lon }, variables);
    expectClose(values, smoothAt(WORLD, 6), 0.002);
  });

  test("only a window of a file of 10 GB is read", async () => {
    const fine = (first, count, units) => ({ values: steps(first, 0.05, count), units });
    const axes = {
      time: { ...time, values: steps(0, 1, 50) },
      level,
      lat: fine(-90, 3601, "degrees_north"),
      lon: fine(0, 7200, "degrees_east"),
    };
    const path = netcdf(axes, { z: { on: t.on, units: "m" } }, { kind: "nc6" });
    const descriptor = openSync(path, "r+");
    const last = Buffer.alloc(4);
    last.writeFloatBE(5500);
    writeSync(descriptor, last, 0, 4, fstatSync(descriptor).size - 4);
    closeSync(descriptor);
    const sources = await openSources([path]);
    const slice = { time: sources.times("height")[49], pressure: 50000 };
    expectClose(sources.sample("height", slice, pointsAt([90, -0.05], [89, 1])), [5500, 0], 1e-8);
  });
});

describeWith("ncgen", "names", () => {
  const upper = (units, stored, rest = {}) => ({ on: t.on, units, value: () => stored, ...rest });
  const surface = (units, stored, rest = {}) => ({ ...upper(units, stored, rest), on: ["time", "lat", "lon"] });
  test.each([
    [
      "ERA5",
      {
        z: surface("m**2 s**-2", 980.665),
        sd: surface("m of water equivalent", 0.02),
        lsm: surface("(0 - 1)", 0.5),
        d2m: surface("K", 270),
        msl: surface("Pa", 1e5),
      },
      { terrain: 100, snow: 20, landFraction: 0.5, dewPoint2m: 270, seaLevelPressure: 1e5 },
    ],
    [
      "NCEP/NCAR",
      {
        air: upper("degK", 250),
        hgt: surface("m", 30, { level_desc: "Surface" }),
        pres: surface("Pascals", 9e4, { level_desc: "Surface" }),
        shum: surface("kg/kg", 0.01, { level_desc: "2 m" }),
        slp: surface("millibars", 990),
      },
      { temperature: 250, terrain: 30, surfacePressure: 9e4, specificHumidity2m: 0.01, seaLevelPressure: 99e3 },
    ],
    [
      "MERRA-2",
      { H: upper("m", 5500), QV: upper("kg kg-1", 0.002), PHIS: surface("m+2 s-2", 9806.65), TS: surface("K", 280) },
      { height: 5500, specificHumidity: 0.002, terrain: 1000, skinTemperature: 280 },
    ],
    [
      "JRA",
      { TMP_GDS0_ISBL: upper("K", 250), PRES_GDS0_SFC: surface("Pa", 9e4) },
      { temperature: 250, surfacePressure: 9e4 },
    ],
    [
      "CF and GRIB codes",
      {
        a: upper("g/kg", 2, { standard_name: "specific_humidity" }),
        b: upper("dam", 550, { Grib2_Parameter: [0, 3, 5] }),
      },
      { specificHumidity: 0.002, height: 5500 },
    ],
  ])("%s", async (_, variables, expected) => {
    const sources = await open({ ...AXES, lat: { ...lat, values: [30, 50] } }, variables);
    for (const [quantity, value] of Object.entries(expected)) {
      expect(sources.sample(quantity, { time: NOON }, HERE)[0] / value).toBeCloseTo(1, 6);
    }
  });

  test("an override gives name and units, and beats the usual name", async () => {
    const overrides = parseOverrides(["temperature=mine:K"]);
    const values = await sampled(AXES, { t: upper("K", 200), mine: { ...t, units: undefined } }, { overrides });
    expectClose(values, smoothAt(WORLD, 17), 0.002);
    expect(() => parseOverrides(["temperatur=a"])).toThrow("did you mean temperature?");
    expect(() => parseOverrides(["height=a:K"])).toThrow("must be one of m, dam");
    await expect(open(AXES, { t }, { overrides })).rejects.toThrow("there is no mine; the variables are t");
  });

  test.each([
    [{}, { t: { ...t, units: undefined } }, /t has no units; give them with --field temperature=t:UNITS/],
    [{}, { t: { ...t, units: "furlongs" } }, /t has the units "furlongs"/],
    [{}, { t: { ...t, value: () => 15 } }, /t at 500 hPa .* holds 15 in units of "K"/],
    [{ level: { values: level.values } }, { t }, /no field was recognised, on levels in Pa/],
    [{ level: { ...level, values: [50000, 85000] } }, { t }, /level holds 50000, which is not a level/],
    [{ time: { ...time, calendar: "noleap" } }, { t }, /calendar noleap/],
    [{ time: { values: [0, 12] } }, { t }, /time needs units/],
    [{ number: { values: [0, 1] } }, { t: { ...t, on: ["number", ...t.on] } }, /holds an ensemble/],
    [{ lat: { ...lat, values: [0, 20, 10] } }, { t }, /latitudes that do not steadily/],
    [{ lon: { ...lon, values: [0, 5, 10, 100, 105, 110] } }, { t }, /gap among its longitudes/],
    [
      {},
      {
        a: upper("K", 250, { standard_name: "air_temperature" }),
        b: upper("K", 251, { standard_name: "air_temperature" }),
      },
      /a, and b in .* differ/,
    ],
  ])("refusal %#", async (axes, variables, message) => {
    await expect(sampled({ ...AXES, ...axes }, variables)).rejects.toThrow(message);
  });

  test("files that repeat each other are accepted, with a note", async () => {
    const sources = await openSources([netcdf(AXES, { t }), netcdf(AXES, { t })]);
    sources.sample("temperature", SLICE, HERE);
    expect(sources.notes).toEqual([expect.stringContaining("with the same values")]);
  });
});

describeWith("ncgen", "sampling", () => {
  test("missing points are passed over, left missing or filled from nearby", async () => {
    const axes = { lat: { ...lat, values: steps(0, 1, 9) }, lon: { ...lon, values: steps(0, 1, 30) } };
    const sst = flat((at) => (at.lon > 3 ? -99 : 280 + at.lon), { units: "K", missing_value: -99 });
    const sources = await open(axes, { sst });
    const points = pointsAt([4, 2.5], [4, 3.5], [4, 7], [4, 25]);
    expect([...sources.sample("seaTemperature", {}, points, { method: "cubic" })]).toEqual([282.5, 283, NaN, NaN]);
    expect([...sources.sample("seaTemperature", {}, points, { missing: "nearest" })]).toEqual([282.5, 283, 283, NaN]);
  });

  test("a cell's mean sees ridges between the points, and not the depths", async () => {
    const axes = { lat: { ...lat, values: steps(-3, 0.25, 25) }, lon: { ...lon, values: steps(-3, 0.25, 25) } };
    const Band1 = flat((at) => (at.lon % 0.5 ? 1000 : -3000), { units: "m" });
    const sources = await open(axes, { Band1 }, { expected: "terrain" });
    const mean = sources.sample("terrain", {}, { ...pointsAt([0, 0], [1, 1]), cellSize: 111_000 }, { atLeast: 0 });
    expectClose(mean, [500, 500], 2.5);
    expect(sources.notes).toEqual([expect.stringContaining("Band1, is taken as terrain")]);
  });

  test("a climatology serves by month, and a mask by its legend", async () => {
    const month = { values: steps(1, 1, 12) };
    const SST = { on: ["month", "lat", "lon"], units: "Deg C", value: (at) => at.month };
    const LSMASK = flat((at) => (at.lon / 10) % 3, { type: "byte", long_name: "0=Ocean, 1=Land, 2=Lake" });
    const sources = await open({ month, lat, lon }, { SST, LSMASK });
    expectClose(sources.sample("seaTemperature", { time: Date.UTC(1993, 2, 13) }, HERE), [276.15], 1e-9);
    expect([...sources.sample("landFraction", {}, pointsAt([0, 0], [0, 10], [0, 20]))]).toEqual([0, 1, 0]);
  });

  test("a wind blows straight across the pole", async () => {
    const wind = (part) => flat((at) => 10 * part(at.lon * RADIANS), { units: "m/s" });
    const sources = await open(
      { lat: { ...lat, values: steps(-85, 10, 18) }, lon },
      { u10: wind(Math.cos), v10: wind(Math.sin) },
    );
    const { east, north } = sources.wind({}, pointsAt([90, 0], [89, 90]));
    expectClose([...east, ...north], [10, 0, 0, 10], 1e-12);
  });

  test.each(["x and y", "latitudes and longitudes"])("a Lambert grid given by its %s", async (given) => {
    const map = projectedMap({ kind: "lambert", centreLatitude: -40, centreLongitude: 175, trueLatitudes: [-30, -60] });
    const place = (at) => map.toSphere(1000 * (at.x - 500), 1000 * at.y);
    const on = ["y", "x"];
    const bare = given !== "x and y";
    const field = (value, rest) => ({ on, grid_mapping: "map", coordinates: "lat lon", value, ...rest });
    const turn = (at) => map.rotation(place(at).longitude);
    const sources = await open(
      {
        x: { values: steps(-1500, 200, 21), units: "km", bare },
        y: { values: steps(1000, -200, 11), units: "km", bare },
      },
      {
        map: {
          value: () => 0,
          grid_mapping_name: "lambert_conformal_conic",
          standard_parallel: [-30, -60],
          longitude_of_central_meridian: 175,
          ...(bare ? {} : { latitude_of_projection_origin: -40, false_easting: 500, earth_radius: 6370000 }),
        },
        ...(bare && {
          lat: { on, value: (at) => place(at).latitude },
          lon: { on, value: (at) => place(at).longitude },
        }),
        t2m: field((at) => smooth(place(at).latitude, place(at).longitude), { units: "K" }),
        u10: field((at) => 10 * Math.cos(turn(at)), { units: "m/s", standard_name: "x_wind" }),
        v10: field((at) => -10 * Math.sin(turn(at)), { units: "m/s", standard_name: "y_wind" }),
      },
    );
    const points = pointsAt([-42, -170], [-37, 160]);
    expectClose(sources.sample("temperature2m", {}, points), smoothAt(points), 1.2e-5);
    const { east, north } = sources.wind({}, points);
    expectClose([...east, ...north], [10, 10, 0, 0], 3e-6);
  });
});

describe("times", () => {
  test.each([
    ["hours since 1900-01-01 00:00:0.0", "gregorian", 1051908, "2020-01-01T12:00Z"],
    ["hours since 1-1-1 00:00:0.0", undefined, 17067072, "1948-01-01T00:00Z"],
    ["days since 0001-01-01", "proleptic_gregorian", 719162, "1970-01-01T00:00Z"],
    ["Hour since 2010-10-26T12:00:00Z", undefined, 6, "2010-10-26T18:00Z"],
    ["minutes since 1992-10-8 15:15:00 -6:00", undefined, 45, "1992-10-08T22:00Z"],
    ["days since 2000-02-28 12", undefined, 1.0416666, "2000-02-29T13:00Z"],
  ])("%s", (units, calendar, value, date) => expect(timeDecoder(units, calendar, "x")(value)).toBe(Date.parse(date)));

  test("months have no one length", () =>
    expect(() => timeDecoder("months since 2000-1-1", undefined, "x")).toThrow(InputError));
});

describeWith("ncgen", "damaged files", () => {
  const SMALL = { ...AXES, lat: { ...lat, values: [30, 40, 50] }, lon: { ...lon, values: [0, 10, 20] } };
  const bytesOf = (kind) => readFileSync(netcdf(SMALL, { t }, { kind, record: "time" }));

  test.each([
    ["", "is empty"],
    ["PK\x03\x04", "zip archive"],
    ["<html>GRIB", "error page"],
    ["&PARAM", "neither netCDF nor GRIB"],
  ])("%j is the wrong kind", async (text, message) => expect(openSources([fileOf(text)])).rejects.toThrow(message));

  test("a file cut short anywhere is refused", async () => {
    const bytes = bytesOf("nc3");
    for (let length = 3; length < bytes.length; length += 13) {
      expect(() => openClassic(fileOf(bytes.subarray(0, length)))).toThrow(/nc: .*truncated/);
    }
    await expect(openSources([fileOf(bytesOf("nc4").subarray(0, -9))])).rejects.toThrow(/nc: is truncated/);
  });

  test.each(["nc3", "nc5"])("random changes to %s give values or a message", async (kind) => {
    const bytes = bytesOf(kind);
    const change = fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 127, 255)));
    const property = fc.asyncProperty(fc.array(fc.noBias(change), { minLength: 1, maxLength: 3 }), async (changes) => {
      const changed = Buffer.from(bytes);
      for (const [position, value] of changes) changed[position] = value;
      const path = fileOf(changed);
      await openSources([path])
        .then((sources) => sources.sample("temperature", SLICE, HERE))
        .catch((error) => {
          if (!(error instanceof InputError)) throw error;
          expect(error.message).toContain(path);
        });
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

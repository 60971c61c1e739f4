import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../../drivers/common/errors.js";
import { parseDate } from "../../../../drivers/assimilation/observations/files/dates.js";
import { isObservationFile, readObservations } from "../../../../drivers/assimilation/observations/files/read.js";
import { writeObservationsCsv } from "../../../../drivers/assimilation/observations/files/write-csv.js";
import { KINDS } from "../../../../drivers/assimilation/observations/kinds.js";
import { workFolder } from "../../../support/command.js";

function read(contents, options = {}, path = join(workFolder(), "obs")) {
  writeFileSync(path, contents);
  return readObservations([path], options);
}
const valuesOf = ({ observations }) => observations.map(({ kind, value }) => [kind, Number(value.toFixed(3))]);

const WIDE = `station,time,lat,lon,pressure (hPa),T (°C),speed [kt],direction
Zürich,2000-03-14 06:00,47.25,-8.5,500,-21.5,36,270
B,2000-03-02 18:30,40.5,10.75,850.5,3.25,,
`;

describe("CSV", () => {
  test("a wide table gives observations in SI units", () => {
    const reading = read(WIDE);
    expect(valuesOf(reading)).toEqual([
      ["u", 18.52],
      ["v", 0],
      ["temperature", 251.65],
      ["temperature", 276.4],
    ]);
    const place = { latitude: 47.25, longitude: -8.5, pressure: 5e4, date: new Date("2000-03-14T06:00Z") };
    expect(reading.observations[0]).toMatchObject({ station: "Zürich", platform: "radiosonde", ...place });
  });

  test.each([
    ["semicolons and decimal commas", WIDE.replaceAll(",", ";").replaceAll(".", ",")],
    ["tabs in UTF-16", Buffer.from(`\ufeff${WIDE.replaceAll(",", "\t")}`, "utf16le")],
    ["Latin-1 and CRLF", Buffer.from(WIDE.replaceAll("\n", "\r\n"), "latin1")],
    ["a title, blank rows and a footer", `Wind speed and temperature by station\n\n${WIDE},,,,,,,\n\nEnd of data\n`],
    ["marks of missing values", WIDE.replace(",,", ",M,-9999.0")],
    ["a row of units", WIDE.replace(/pressure.*/, "p,T,speed,direction\n,UTC,,,hPa,degC,knots,deg")],
    ["days first", WIDE.replace(/2000-03-(\d\d)/g, "$1/03/2000")],
    ["months first", WIDE.replace(/2000-03-(\d\d)/g, "3/$1/2000")],
    ["a date and a time", WIDE.replace("time", "date,time").replace(/(-\d\d) /g, "$1,")],
    ["hemispheres", WIDE.replace("47.25,-8.5", "47°15'N,8.5 W")],
  ])("reads the same with %s", (_, text) => {
    expect(read(text).observations).toEqual(read(WIDE).observations);
  });

  test("options name columns and settle what is ambiguous", () => {
    const text = "Breite;Länge;Zeit;Luft;ff;dd\n47;8;03.04.2000;50;36;90\n47;9;03.04.2000;x;0;\n";
    const column = ["latitude=Breite", "longitude=Länge", "time=Zeit", "temperature=Luft", "direction=dd"];
    const reading = read(text, { column, units: ["Luft=F,wind=km/h"], dateOrder: "dmy", missing: ["x"] });
    expect(valuesOf(reading)).toEqual([
      ["u", -10],
      ["v", -0],
      ["temperature", 283.15],
      ["u", 0],
      ["v", 0],
    ]);
    expect(reading.observations[0]).toMatchObject({ platform: "surface", date: new Date("2000-04-03") });
  });

  test.each([
    [WIDE.replace(/2000-03-\d\d/g, "03/04/2000"), {}, /:2: .*--date-order dmy \(2000-04-03\) or mdy \(2000-03-04\)/],
    [WIDE.replace("2000-03-14", "14/03/2000").replace("2000-03-02", "03/14/2000"), {}, /fit no one order/],
    [WIDE.replace("03-14", "02-30"), {}, /:2: .* is not a date/],
    [WIDE.replace("time", "time (EST)"), {}, /not in UTC/],
    [WIDE.replace(" (°C)", "").replace(" [kt]", ""), {}, /--units temperature=UNIT,wind=UNIT/],
    [WIDE.replace("[kt]", "[Bft]"), {}, /"Bft" is no unit/],
    [WIDE.replace(",3.25", ""), {}, /:3: has 7 cells, but there are 8/],
    [WIDE.replace("3.25", "warm"), {}, /:3: .*"warm" is not a number/],
    [WIDE.replace("B,", '"B,'), {}, /:3: a quotation mark/],
    [WIDE.replace("station", "temp"), {}, /both "temp" and "T \(°C\)"/],
    ["lat;lon;time;psfc (hPa)\n47;8;2000-03-01;1,013\n", {}, /--decimal/],
    [WIDE, { units: ["temperature=F"] }, /is stated to be in °C/],
    [WIDE, { units: ["rainfall=mm"] }, /no file has/],
    [WIDE, { column: ["temperatur=T"] }, /Did you mean temperature/],
    [WIDE, { platform: "kite" }, /--platform kite/],
  ])("refuses with the cause: %#", (text, options, message) => {
    expect(() => read(text, options)).toThrow(message);
  });

  test.each([
    "1993-03-14_18:00:00",
    "19930314180000",
    "1993031418",
    "19930314T1800Z",
    "1993-03-14T13:00-05:00",
    "14-Mar-1993 18:00",
    "Sun, March 14, 1993 6:00 PM",
    "1993/3/14 18Z",
    "732132000",
    "34042.75",
  ])("reads the date %s", (text) => expect(parseDate(text)).toBe(Date.UTC(1993, 2, 14, 18)));

  test("a long table joins a wind's two rows, and converts errors without the offset", () => {
    const rows = ["wdir,180,,", "temp,50,F,1.8", "wspd,7,m/s,", "ozone,3,DU,"].map((row) => `40,-70,2000-03-01,${row}`);
    const reading = read(["lat,lon,time,variable,value,unit,error", ...rows].join("\n"));
    expect(valuesOf(reading)).toEqual([
      ["u", -0],
      ["v", 7],
      ["temperature", 283.15],
      ["ozone", 3],
    ]);
    expect(reading.observations[2].error).toBeCloseTo(1, 12);
  });

  test("every kind reads back exactly as written", () => {
    const where = { station: 'a "b", #c', date: new Date(951868800123), latitude: -1 / 3, longitude: 170.125 };
    const how = {
      pressure: 123.456,
      height: 7,
      elevation: 0,
      azimuth: 3,
      tilt: 1,
      zenith: 9,
      period: 60,
      channel: "c",
    };
    const observations = [...Object.keys(KINDS), "own"].flatMap((kind, n) =>
      ["surface", "kite"].map((platform) => ({ kind, platform, ...where, ...how, value: n / 7e8, error: 0.1 })),
    );
    const path = join(workFolder(), "all.csv");
    writeObservationsCsv(path, observations);
    expect(isObservationFile(path)).toBe(true);
    expect(readObservations([path]).observations).toEqual(observations);
  });
});

const _ = -888888;
const pairs = (...values) => values.map((value) => value.toFixed(5).padStart(13) + "0".padStart(7)).join("");
const level = (...values) => pairs(...values, ...Array(10 - values.length).fill(_));

function littleR(platform, levels, { discard = "F", slp = _, water = _ } = {}) {
  const fields = (width, ...texts) => texts.map((text) => `${text}`.padStart(width)).join("");
  const header = [
    fields(20, "40.50000", "-75.25000"),
    fields(40, "72501", "name", platform, "source"),
    fields(20, "20.00000"),
    fields(10, 1, 0, 0, 1, 0, "T", "F", discard, _, _),
    fields(20, "20000301060000"),
    pairs(slp, ...Array(12).fill(_), water),
  ];
  return [header.join(""), ...levels, level(-777777, -777777), fields(7, 1, 0, 0), ""].join("\n");
}

const SOUNDING = littleR("FM-35 TEMP", [level(85000, 1450, 270, 265, 10, 180), level(50000, _, 250)]);

describe("LITTLE_R", () => {
  test("gives each platform's observations", () => {
    const reading = read(
      SOUNDING +
        littleR("FM-12 SYNOP", [level(99000, 20, 280, _, _, _, 1, 2, 55)], { slp: 99250 }) +
        littleR("FM-111 GPSPW", [], { water: 2.5 }) +
        littleR("FM-96 AIREP", [level(25000, 10400, 220)], { discard: "T" }),
    );
    expect(valuesOf(reading).join(" ")).toBe(
      "u,0 v,10 temperature,270 dewPoint,265 height,1450 temperature,250 " +
        "temperature,280 u,1 v,2 relativeHumidity,55 surfacePressure,99000 precipitableWater,25",
    );
    expect(reading.observations[0]).toMatchObject({ station: "72501", latitude: 40.5, pressure: 85000, elevation: 20 });
    expect(reading.rejected).toMatchObject([
      { reason: "discarded by its source", observation: { platform: "aircraft" } },
    ]);
  });

  test("refuses a file that is cut short or has slipped, and options for CSV", () => {
    expect(() => read(SOUNDING.split("\n").slice(0, 3).join("\n"))).toThrow(/ends within a report/);
    expect(() => read(SOUNDING.replace("\n  85000", "\n 85000"))).toThrow(/obs:2: /);
    expect(() => read(SOUNDING, { dateOrder: "dmy" })).toThrow(/--date-order describes CSV/);
  });
});

test.each([
  ["CSV", WIDE],
  ["LITTLE_R", SOUNDING],
])("damaged %s gives finite values or a message", (_, text) => {
  const path = join(workFolder(), "damaged");
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(6),
    fc.constantFrom("", ...'\n",;.-/ 9e#(\0', "1e999", "__proto__"),
  );
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    const damaged = edits.reduce((whole, [at, cut, put]) => whole.slice(0, at) + put + whole.slice(at + cut), text);
    let reading;
    try {
      reading = read(damaged, {}, path);
    } catch (error) {
      return error instanceof InputError && error.message.startsWith(path);
    }
    return reading.observations.every(({ value }) => Number.isFinite(value));
  });
  fc.assert(property, { seed: 8, numRuns: 150 });
});

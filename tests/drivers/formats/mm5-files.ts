import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { crossesToDots, layerMidpoints } from "../../../drivers/cases/fields.js";
import { END_OF_TIME, fieldRecords, headerRecords } from "../../../drivers/formats/mm5/records.js";

/** The contents of a case's three MM5 input files, in a form that a test can spoil before `writeFiles`. */
export function mm5Files({ domain, initial, surface, boundaries, start }) {
  const { ny, nx, nz, projection, reference, pStar } = domain;
  const stored = (name, extents, date, valueAt) => {
    const [a, b = 1, c = 1] = extents;
    const values = Float32Array.from({ length: a * b * c }, (_, n) =>
      valueAt(n % a, Math.floor(n / a) % b, Math.floor(n / (a * b))),
    );
    return { name, extents, date, values, minutes: 0, units: "", description: "", staggering: "C", ordering: "" };
  };
  // The crosses' padding may hold anything.
  const at = (field, k, y, x) => {
    const [rows, columns] = field.shape.slice(-2);
    return y < rows && x < columns ? field.data[(k * rows + y) * columns + x] : NaN;
  };
  const gridded = (fields) =>
    Object.entries(fields).map(([name, field]) =>
      stored(name, [ny, nx, ...field.shape.slice(0, -2)], start, (y, x, k) => at(field, k, y, x)),
    );
  const strips = (atmosphere, suffix, date) =>
    Object.entries(atmosphere).flatMap(([name, field]) => {
      const [levels, rows, columns] = field.shape;
      const weight = rows === ny ? crossesToDots(pStar) : pStar;
      const coupled = (k, y, x) => (at(field, k, y, x) * at(weight, 0, y, x)) / 1000;
      const named = (side) => name.toUpperCase() + side + suffix;
      return [
        stored(named("W"), [ny, levels, 5], date, (y, k, ring) => coupled(k, y, ring)),
        stored(named("E"), [ny, levels, 5], date, (y, k, ring) => coupled(k, y, columns - 1 - ring)),
        stored(named("S"), [nx, levels, 5], date, (x, k, ring) => coupled(k, ring, x)),
        stored(named("N"), [nx, levels, 5], date, (x, k, ring) => coupled(k, rows - 1 - ring, x)),
      ];
    });
  const file = (kind, times) => ({
    times,
    integers: { "1,1": kind, "7,1": 1, "15,1": 0, "16,1": ny, "17,1": nx, "23,1": 7, "12,5": nz },
    reals: {
      ...{ "2,1": projection.centreLatitude, "3,1": projection.centreLongitude, "5,1": 60, "6,1": 30 },
      ...{ "9,1": domain.spacing, "2,2": reference.topPressure, "2,5": 1e5, "3,5": 275, "4,5": 50, "1,7": 21600 },
    },
  });
  const input = gridded({
    ...Object.fromEntries(Object.entries(initial).map(([name, field]) => [name.toUpperCase(), field])),
    ...{ PSTARCRS: pStar, TERRAIN: domain.terrain, CORIOLIS: domain.coriolis },
    ...{ MAPFACCR: domain.mapFactorCross, LATITCRS: domain.latitudeCross, LONGICRS: domain.longitudeCross },
    ...{ MAPFACDT: domain.mapFactorDot, LATITDOT: domain.latitudeDot, LONGIDOT: domain.longitudeDot },
    ...{ "LAND USE": surface.landUse, "GROUND T": surface.groundTemperature },
  });
  const intervals = boundaries.map((interval) => {
    const date = new Date(start.getTime() + 1000 * interval.start);
    return [...strips(interval.value, "B", date), ...strips(interval.tendency, "BT", date)];
  });
  return {
    MMINPUT: file(5, [[...input, stored("SIGMAH", [nz], start, (k) => layerMidpoints(domain.sigma)[k])]]),
    LOWBDY: file(6, [gridded({ TSEASFC: surface.seaTemperature, "RES TEMP": surface.substrateTemperature })]),
    BDYOUT: file(7, intervals),
  };
}

export function writeFiles(folder, files, transform = (bytes) => bytes) {
  const entries = (table) => Object.entries(table).map(([key, value]) => [...key.split(",").map(Number), value, "OLD"]);
  for (const [name, { integers, reals, times }] of Object.entries(files)) {
    const records = times.flatMap((time) => [...time.map((field) => fieldRecords(field, field.values)), END_OF_TIME]);
    const bytes = Buffer.concat([headerRecords(entries(integers), entries(reals)), ...records]);
    writeFileSync(join(folder, `${name}_DOMAIN1`), transform(bytes));
  }
  return folder;
}

/** Swaps every number of a big-endian file, leaving the text of headers and sub-headers alone. */
export function toLittleEndian(bytes) {
  for (let at = 0; at < bytes.length;) {
    const length = bytes.readInt32BE(at);
    bytes.subarray(at, at + 4 + ({ 117600: 5600, 152: 40 }[length] ?? length)).swap32();
    bytes.subarray(at + 4 + length, at + 8 + length).swap32();
    at += length + 8;
  }
  return bytes;
}

export const largestDifference = (a, b) => a.data.reduce((most, x, n) => Math.max(most, Math.abs(x - b.data[n])), 0);

/** The largest difference over the largest value; infinite if the shapes differ. */
export const relativeError = (a, b) =>
  String(a.shape) === String(b.shape)
    ? largestDifference(a, b) / b.data.reduce((most, x) => Math.max(most, Math.abs(x)), Number.MIN_VALUE)
    : Infinity;

/** Opens gridded files of any format as one collection of quantities. */
import { InputError } from "../../common/errors.js";
import { readStart } from "../../common/files/file-errors.js";
import { conversion, knownUnits } from "../../common/units.js";
import { openClassic } from "../netcdf/classic.js";
import { openNetcdf4 } from "../netcdf/netcdf4.js";
import { Catalogue, isFixed, listed, sliceName, timeName } from "./catalogue.js";
import { openGrib } from "./grib/fields.js";
import { netcdfFields } from "./netcdf/fields.js";
import { QUANTITIES } from "./quantities.js";
import { sampleField } from "./sampling.js";
import type { Overrides, Points, Quantity, Sampling, Slice, SourceOptions, Sources } from "./source.js";
import type { SourceFile, StoredField, Window } from "./stored-field.js";

export { parseOverrides } from "./quantities.js";

/** These have coasts and cliffs, at which a cubic overshoots. */
const ROUGH: Quantity[] = ["terrain", "landFraction", "snow", "snowDepth", "skinTemperature", "seaTemperature"];
const WINDS: Quantity[] = ["u", "v", "u10m", "v10m"];

const OTHER_KINDS: [RegExp, string][] = [
  [/^$/, "is empty"],
  [/^PK/, "is a zip archive; unpack it"],
  [/^(.\x8b|BZh)/, "is compressed; unpack it"],
  [/^\s*(<|\{)/, "is text, perhaps a server's error page in place of the data"],
];

async function openFile(path: string, options: SourceOptions): Promise<SourceFile> {
  const start = readStart(path, 1024).toString("latin1");
  if (start.startsWith("CDF")) return netcdfFields(openClassic(path), options);
  if (start.startsWith("\x89HDF")) return netcdfFields(await openNetcdf4(path), options);
  // A bulletin's heading may come first. The eighth byte of a message is its edition.
  const message = start.indexOf("GRIB");
  const other = OTHER_KINDS.find(([pattern]) => pattern.test(start))?.[1];
  if (!other && message >= 0 && [1, 2].includes(start.charCodeAt(message + 7))) return openGrib(path, options);
  throw new InputError(`${path}: ${other ?? "is neither netCDF nor GRIB"}`);
}

export async function openSources(paths: string[], options: SourceOptions = {}): Promise<Sources> {
  const files: SourceFile[] = [];
  try {
    for (const path of new Set(paths)) files.push(await openFile(path, options));
    return collect(files, paths, options.overrides ?? {});
  } catch (error) {
    for (const file of files) file.close();
    throw error;
  }
}

/** In the product's units. */
function readChecked(field: StoredField, window: Window, overrides: Overrides): Float64Array {
  const { quantity, path, name } = field;
  const { measure, range } = QUANTITIES[quantity];
  const units = overrides[quantity]?.units ?? field.units ?? (measure === "fraction" ? "1" : undefined);
  const advice = `--field ${quantity}=${name}:UNITS (${knownUnits(measure).join(", ")})`;
  const rule = conversion(measure, units);
  if (!rule) {
    const fault = units === undefined ? "no units" : `the units "${units}", which are not known for ${quantity}`;
    throw new InputError(`${path}: ${name} has ${fault}; give them with ${advice}`);
  }
  const [scale, offset = 0] = rule;
  return field.read(window).map((stored) => {
    const value = scale * stored + offset;
    if (!(value < range[0] || value > range[1])) return value;
    throw new InputError(
      `${path}: ${name}${sliceName(field)} holds ${Number(stored.toPrecision(6))} in units of "${units}", which no ` +
        `${quantity} can be; if the units are wrong, give them with ${advice}`,
    );
  });
}

function collect(files: SourceFile[], paths: string[], overrides: Overrides): Sources {
  const fields = files.flatMap((file) => file.fields);
  const catalogue = new Catalogue(fields, paths);
  const names = files.flatMap((file) => file.names);
  const notes = files.flatMap((file) => file.notes);
  const variables = `the variables are ${listed(names, 30) || "none"}`;
  for (const [quantity, { name }] of Object.entries(overrides)) {
    if (catalogue.all(quantity as Quantity).length > 0) continue;
    const fault = names.includes(name) ? `${name} is not on the levels of ${quantity}` : `there is no ${name}`;
    throw new InputError(`${listed(paths)}: --field ${quantity}=${name}: ${fault}; ${variables}`);
  }
  if (fields.length === 0) {
    const cause = notes[0] ?? `${listed(paths)}: no field was recognised, on levels in Pa or hPa or at the surface`;
    throw new InputError(`${cause}; ${variables}; name one with --field QUANTITY=NAME`);
  }
  const note = (text: string): void => void (notes.includes(text) || notes.push(text));

  function sample(quantity: Quantity, slice: Slice, points: Points, sampling: Sampling = {}): Float64Array {
    const [first, ...repeats] = catalogue.require(quantity, slice);
    const sampled = (field: StoredField): Float64Array =>
      sampleField(
        {
          owner: `${field.path}: ${field.name}`,
          grid: field.grid(),
          isWind: WINDS.includes(quantity),
          read: (window) => readChecked(field, window, overrides),
        },
        points,
        { ...sampling, method: sampling.method ?? (ROUGH.includes(quantity) ? "linear" : "cubic") },
      );
    const values = sampled(first);
    for (const repeat of repeats) {
      const both = `${first.path}: ${first.name}, and ${repeat.name} in ${repeat.path}, both give ${quantity}`;
      if (sampled(repeat).some((value, n) => !Object.is(value, values[n]))) {
        const advice = first.name === repeat.name ? "keep one forecast or member" : "choose one with --field";
        throw new InputError(`${both}${sliceName(first)}, and they differ; ${advice}`);
      }
      note(`${both}, with the same values`);
    }
    if (slice.time !== undefined && slice.time !== first.time && !isFixed(quantity)) {
      const when = first.month === undefined ? "has no time, and serves for all" : "is a monthly climatology";
      note(`${first.path}: ${first.name} ${first.time === undefined ? when : `is taken from ${timeName(first.time)}`}`);
    }
    return values;
  }

  function wind(slice: Slice, points: Points, sampling?: Sampling): { east: Float64Array; north: Float64Array } {
    const components: Quantity[] = slice.pressure === undefined ? ["u10m", "v10m"] : ["u", "v"];
    const [u, v] = components.map((quantity) => sample(quantity, slice, points, sampling));
    const stored = components.map((quantity) => catalogue.require(quantity, slice)[0]);
    const [rotation, other] = stored.map((field) => (field.gridRelative === false ? undefined : field.grid().rotation));
    const { path, gridRelative } = stored[0];
    if (rotation?.(1) !== other?.(1)) {
      throw new InputError(`${path}: the two components of the wind${sliceName(slice)} are not along the same axes`);
    }
    if (!rotation) return { east: u, north: v };
    if (gridRelative === undefined) note(`${path}: does not say which way its winds lie; taken as along its grid`);
    const angles = Float64Array.from(points.longitudes, (longitude) => rotation(longitude));
    return {
      east: angles.map((angle, n) => u[n] * Math.cos(angle) - v[n] * Math.sin(angle)),
      north: angles.map((angle, n) => v[n] * Math.cos(angle) + u[n] * Math.sin(angle)),
    };
  }

  return {
    notes,
    sample,
    wind,
    has: (quantity, slice = {}) => catalogue.find(quantity, slice).length > 0,
    times: (quantity) => catalogue.times(quantity),
    pressures: (quantity, time) => catalogue.pressures(quantity, time),
    origin(quantity) {
      const [{ name }] = catalogue.require(quantity, {});
      const holders = catalogue.all(quantity).filter((field) => field.name === name);
      return `${name} in ${listed(holders.map((field) => field.path))}`;
    },
    covers(quantity, { latitudes, longitudes }) {
      const grid = catalogue.require(quantity, {})[0].grid();
      return Array.from(latitudes).every((latitude, n) => grid.locate(latitude, longitudes[n]));
    },
    extent(quantity) {
      const { nx, ny, place, spacing, closed } = catalogue.require(quantity, {})[0].grid();
      return { ...place(nx >> 1, ny >> 1), spacing, global: closed };
    },
    close: () => files.forEach((file) => file.close()),
  };
}

/** Reads fields that must lie on a case's grid, from mm5ad's netCDF files or from MM5's input and output. */
import type { Layout } from "../algebra/layout.js";
import { Vector } from "../algebra/vector.js";
import type { Case } from "../cases/case.js";
import { layerMidpoints } from "../cases/fields.js";
import type { NamedFields, Snapshot } from "../cases/output.js";
import { METRES_PER_DEGREE, RADIANS } from "../cases/projection.js";
import { VARIABLES } from "../cases/variables.js";
import { formatSecond, secondsAfter, secondsBetween } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { FILE_KINDS } from "./mm5/layout.js";
import { dateOf, gridded, mm5Kind, readMm5File, type Mm5Time } from "./mm5/reader.js";
import { isNetcdf, readNetcdf, type NetcdfContents, type TimeFilter } from "./netcdf/reader.js";

/** How far a point may lie from the case's, in grid lengths. */
const PLACE_TOLERANCE = 0.05;

export const readEitherFormat = async (path: string, wanted: TimeFilter): Promise<NetcdfContents> =>
  isNetcdf(path) ? readNetcdf(path, wanted) : readMm5(path, wanted);

/** A file's contents, with its times counted from the case's start, and with fields only at the given ones. */
async function readOnGrid(path: string, weatherCase: Case, seconds: number[]): Promise<NetcdfContents> {
  const { start } = weatherCase;
  const wanted: TimeFilter = (date) => seconds.some((time) => coincide(time, secondsBetween(start, date)));
  const contents = await readEitherFormat(path, wanted);
  if (contents.attributes.gradient_of) throw new InputError(`${path}: holds a gradient, not a state of the atmosphere`);
  requireSameGrid(path, contents, weatherCase);
  const lead = secondsBetween(start, contents.start);
  return { ...contents, start, times: contents.times.map((time) => ({ ...time, seconds: lead + time.seconds })) };
}

function select(times: Snapshot[], wanted: number[]): Snapshot[] {
  return wanted.flatMap((seconds) => {
    const time = times.find((held) => coincide(held.seconds, seconds));
    return time ? [{ seconds, fields: time.fields }] : [];
  });
}

/** Those of the given times, in seconds from the case's start, that the file holds. */
export async function readHeldTimes(path: string, weatherCase: Case, seconds: number[]): Promise<Snapshot[]> {
  return select((await readOnGrid(path, weatherCase, seconds)).times, seconds);
}

/** A file's contents with just the given times, all of which it must hold. */
export async function readStored(path: string, weatherCase: Case, seconds: number[]): Promise<NetcdfContents> {
  const contents = await readOnGrid(path, weatherCase, seconds);
  const missing = seconds.find((time) => select(contents.times, [time]).length === 0);
  if (missing === undefined) return { ...contents, times: select(contents.times, seconds) };
  const spell = (time: number): string => formatSecond(secondsAfter(weatherCase.start, time));
  const held = contents.times.map((time) => spell(time.seconds));
  if (held.length > 4) held.splice(2, held.length - 3, "...");
  throw new InputError(`${path}: has no fields for ${spell(missing)}; it holds ${held.join(", ") || "no times"}`);
}

/** For each time, in seconds from the case's start, a vector in `layout`. Fields not `needed` are zero if absent. */
export async function readFieldsAt(
  path: string,
  weatherCase: Case,
  layout: Layout,
  seconds: number[],
  needed = layout.names,
): Promise<Vector[]> {
  const { times } = await readStored(path, weatherCase, seconds);
  return times.map(({ fields }) => {
    const vector = new Vector(layout);
    copyFields(path, fields, vector, needed);
    return vector;
  });
}

/** Sets those parts of `vector` that `fields` has, which must include the `needed` ones. */
export function copyFields(
  path: string,
  fields: NamedFields,
  vector: Vector,
  needed: string[],
  { parts }: Layout = vector.layout,
): void {
  for (const { name, shape } of parts) {
    const field = fields[name];
    if (field?.shape.join() === shape.join()) vector.values(name).set(field.data);
    else if (field) throw new InputError(`${path}: ${name} is ${field.shape.join(" x ")}, not ${shape.join(" x ")}`);
    else if (needed.includes(name)) throw new InputError(`${path}: has no field ${name}, which this run needs`);
  }
}

/** MM5 dates its files to the second. */
const coincide = (a: number, b: number): boolean => Math.abs(a - b) < 1;

/** MM5's input or output, as if it were netCDF. */
export function readMm5(path: string, wanted: TimeFilter = () => true): NetcdfContents {
  const file = readMm5File(path, mm5Kind(path) === FILE_KINDS["model input"] ? "model input" : "model output");
  const fieldsOf = (time: Mm5Time, names: string[]): NamedFields => {
    const fields: NamedFields = {};
    for (const name of names) {
      const { mm5 } = VARIABLES[name];
      const stored = time.get(mm5.name ?? name);
      if (!stored) continue;
      const { data } = (fields[name] = gridded(file, stored));
      if (mm5.scale) data.set(data.map((value) => value / mm5.scale!));
    }
    return fields;
  };
  const dates = file.times.map(dateOf);
  if (dates.some((date) => Number.isNaN(date.getTime()))) throw new InputError(`${path}: a time has no valid date`);
  return {
    attributes: {},
    start: dates[0],
    sigma: Float64Array.from(file.times[0].get("SIGMAH")?.values() ?? []),
    fixed: fieldsOf(file.times[0], ["LATITCRS", "LONGICRS", "PSTARCRS"]),
    times: file.times.map((time, n) => ({
      seconds: secondsBetween(dates[0], dates[n]),
      fields: fieldsOf(time, wanted(dates[n], n) ? Object.keys(VARIABLES) : []),
    })),
    tendencies: {},
    intervalEnds: [],
    parameters: {},
  };
}

function requireSameGrid(path: string, { sigma, fixed }: NetcdfContents, { domain }: Case): void {
  const fault = (cause: string): InputError => new InputError(`${path}: ${cause}`);
  const { LATITCRS: latitude, LONGICRS: longitude, PSTARCRS: pStar } = fixed;
  if (!latitude || !longitude || !pStar) throw fault("lacks one of LATITCRS, LONGICRS and PSTARCRS");

  const size = [...latitude.shape.map((crosses) => crosses + 1), sigma.length].join(" x ");
  const caseSize = [domain.ny, domain.nx, domain.nz].join(" x ");
  if (size !== caseSize) throw fault(`its grid is ${size}, but the case's is ${caseSize}`);

  const [north, east] = [domain.latitudeCross.data, domain.longitudeCross.data];
  const stray = latitude.data.findIndex((degrees, at) => {
    const turns = (longitude.data[at] - east[at]) / 360;
    const apart = Math.hypot(degrees - north[at], 360 * (turns - Math.round(turns)) * Math.cos(RADIANS * degrees));
    return METRES_PER_DEGREE * apart > PLACE_TOLERANCE * domain.spacing;
  });
  if (stray >= 0) {
    const place = (...degrees: Float64Array[]): string => degrees.map((values) => values[stray].toFixed(2)).join(", ");
    throw fault(
      `its grid lies elsewhere: it has ${place(latitude.data, longitude.data)} where the case has ${place(north, east)}`,
    );
  }
  const differ = (a: Float64Array, b: Float64Array): boolean =>
    a.some((value, at) => Math.abs(value / b[at] - 1) > 1e-4);
  if (differ(sigma, layerMidpoints(domain.sigma))) throw fault("its sigma levels are not the case's");
  if (differ(pStar.data, domain.pStar.data)) throw fault("its terrain or reference state (PSTARCRS) is not the case's");
}

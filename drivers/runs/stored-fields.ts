/** Reads fields that must lie on a case's grid, from mm5ad's netCDF files or from MM5's input and output. */
import type { Case } from "../cases/case.js";
import { layerMidpoints } from "../cases/fields.js";
import { RADIANS } from "../cases/projection.js";
import { InputError } from "../errors.js";
import { readStart } from "../formats/file-errors.js";
import { FILE_KINDS } from "../formats/mm5-layout.js";
import { gridded, readMm5File, type Mm5Time } from "../formats/mm5-reader.js";
import { isNetcdf, readNetcdf, type NetcdfContents, type TimeFilter } from "../formats/netcdf.js";
import type { NamedFields } from "../formats/output.js";
import { VARIABLES } from "../formats/variables.js";
import type { Layout } from "../model/layout.js";

/** MM5 dates its files to the second. */
const TIME_TOLERANCE_MS = 1000;
/** How far a point may lie from the case's, in grid lengths. */
const PLACE_TOLERANCE = 0.05;
const METRES_A_DEGREE = 111_000;
/** Where the kind of an MM5 file stands: after a record of one integer, and the length of the next. */
const KIND_OFFSET = 16;

/** A file's contents. Its `times` are those that were asked for, in their order and in seconds from the case's start. */
export async function readStored(path: string, weatherCase: Case, seconds: number[]): Promise<NetcdfContents> {
  const dates = seconds.map((time) => dateAt(weatherCase.start, time));
  const wanted: TimeFilter = (date) => dates.some((other) => coincide(date, other));
  const contents = isNetcdf(path) ? await readNetcdf(path, wanted) : readMm5(path, wanted);
  if (contents.attributes.gradient_of) throw new InputError(`${path}: holds a gradient, not a state of the atmosphere`);
  requireSameGrid(path, contents, weatherCase);

  const held = contents.times.map((time) => dateAt(contents.start, time.seconds));
  const times = dates.map((date, n) => {
    const index = held.findIndex((other) => coincide(date, other));
    if (index >= 0) return { seconds: seconds[n], fields: contents.times[index].fields };
    const shown = held.length > 4 ? [spell(held[0]), spell(held[1]), "...", spell(held.at(-1)!)] : held.map(spell);
    throw new InputError(`${path}: has no fields for ${spell(date)}; it holds ${shown.join(", ") || "no times"}`);
  });
  return { ...contents, times };
}

/** For each time, in seconds from the case's start, a vector in `layout`. Fields not `needed` are zero if absent. */
export async function readFieldsAt(
  path: string,
  weatherCase: Case,
  layout: Layout,
  seconds: number[],
  needed = layout.parts.map(({ name }) => name),
): Promise<Float64Array[]> {
  const { times } = await readStored(path, weatherCase, seconds);
  return times.map(({ fields }) => {
    const vector = layout.create();
    copyFields(path, fields, layout, vector, needed);
    return vector;
  });
}

/** Sets those parts of `vector` that `fields` has, which must include the `needed` ones. */
export function copyFields(
  path: string,
  fields: NamedFields,
  layout: Layout,
  vector: Float64Array,
  needed: string[],
): void {
  for (const { name, shape, offset } of layout.parts) {
    const field = fields[name];
    if (field?.shape.join() === shape.join()) vector.set(field.data, offset);
    else if (field) throw new InputError(`${path}: ${name} is ${field.shape.join(" x ")}, not ${shape.join(" x ")}`);
    else if (needed.includes(name)) throw new InputError(`${path}: has no field ${name}, which this run needs`);
  }
}

const dateAt = (start: Date, seconds: number): Date => new Date(start.getTime() + 1000 * seconds);
const coincide = (a: Date, b: Date): boolean => Math.abs(a.getTime() - b.getTime()) < TIME_TOLERANCE_MS;
const spell = (date: Date): string => date.toISOString().slice(0, 19).replace("T", " ");

function readMm5(path: string, wanted: TimeFilter): NetcdfContents {
  const kindBytes = readStart(path, KIND_OFFSET + 4).subarray(KIND_OFFSET);
  const file = readMm5File(path, kindBytes.includes(FILE_KINDS["model input"]) ? "model input" : "model output");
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
  const dates = file.times.map((time) => [...time.values()][0].date);
  if (dates.some((date) => Number.isNaN(date.getTime()))) throw new InputError(`${path}: a time has no valid date`);
  return {
    attributes: {},
    start: dates[0],
    sigma: Float64Array.from(file.times[0].get("SIGMAH")?.values() ?? []),
    fixed: fieldsOf(file.times[0], ["LATITCRS", "LONGICRS", "PSTARCRS"]),
    times: file.times.map((time, n) => ({
      seconds: (dates[n].getTime() - dates[0].getTime()) / 1000,
      fields: fieldsOf(time, wanted(dates[n]) ? Object.keys(VARIABLES) : []),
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
    return METRES_A_DEGREE * apart > PLACE_TOLERANCE * domain.spacing;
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

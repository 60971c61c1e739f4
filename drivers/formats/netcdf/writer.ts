/** Fields on a case's grid, as netCDF-4 with CF metadata. */
import type { Dataset, File as Hdf5File } from "h5wasm/node";
import type { Case, Field } from "../../cases/case.js";
import { fixedFields, placement, type FieldWriter, type NamedFields, type Snapshot } from "../../cases/output.js";
import { variableNamed, type Variable } from "../../cases/variables.js";
import { formatSecond } from "../../common/dates.js";
import { quotientUnits } from "../../common/units.js";
import { axisNames, georeference, GRID_MAPPING, gridAxes, gridMapping, type Attributes } from "./grid.js";
import { beginHdf5 } from "./hdf5-draft.js";
import { FORMAT_VERSION, TENDENCY, VERSION_ATTRIBUTE } from "./hdf5.js";

export { netcdfTimes, readNetcdf } from "./reader.js";

export interface NetcdfOptions {
  title: string;
  /** Global attributes, such as the iteration and its cost. */
  attributes?: Record<string, string | number>;
  /** Marks the fields as derivatives of this quantity, which changes their units and long names. */
  gradientOf?: { name: string; units: string };
  /** Double unless stated. */
  precision?: "single" | "double";
  /** Boundary tendencies under their fields' names, each shaped (interval, level, y, x). */
  tendencies?: NamedFields;
  parameters?: Parameter[];
}

export interface Parameter {
  name: string;
  longName: string;
  units: string;
  value: number;
}

interface NetcdfWriter extends FieldWriter {
  /** Puts a copy of the times so far under the file's own name, and stays open. */
  publish(): void;
}

/** A writer that fails discards itself. */
export async function createNetcdf(path: string, weatherCase: Case, options: NetcdfOptions): Promise<NetcdfWriter> {
  const { writing, publish, close, discard } = await beginHdf5(path);
  writing((file) => {
    defineGrid(file, weatherCase, options);
    writeParticulars(file, weatherCase, options);
  });
  let names: string | undefined;
  let count = 0;
  const append = (seconds: number, fields: NamedFields): void =>
    writing((file) => {
      if (names === undefined) defineSeries(file, fields, weatherCase, options);
      const given = Object.keys(fields).sort().join();
      if (given !== (names ??= given)) throw new Error(`${path}: every time must hold the same fields`);
      writeTime(file, count++, { seconds, fields });
    });
  return { append, publish, close, discard };
}

/** For each case, the bytes of files that are defined but hold no time yet, by what defines them. */
const blanks = new WeakMap<Case, Map<string, Uint8Array>>();

/** A file of one time. Defining a file takes far longer than filling it, so files of one kind start from one blank. */
export async function writeNetcdf(
  path: string,
  weatherCase: Case,
  time: Snapshot,
  options: NetcdfOptions,
): Promise<void> {
  const { title, gradientOf, precision } = options;
  const shapes = Object.entries(time.fields).map(([name, { shape }]) => [name, shape]);
  const kind = JSON.stringify([title, gradientOf, precision, shapes]);
  const known = blanks.get(weatherCase) ?? new Map<string, Uint8Array>();
  if (!known.has(kind)) {
    const blank = await beginHdf5(path);
    blank.writing((file) => {
      defineGrid(file, weatherCase, options);
      defineSeries(file, time.fields, weatherCase, options);
    });
    blanks.set(weatherCase, known.set(kind, blank.takeBytes()));
  }
  const { writing, close } = await beginHdf5(path, known.get(kind));
  writing((file) => {
    writeParticulars(file, weatherCase, options);
    writeTime(file, 0, time);
  });
  close();
}

/** What tells one file from another of its kind, besides the fields. */
function writeParticulars(file: Hdf5File, weatherCase: Case, options: NetcdfOptions): void {
  annotate(file, options.attributes ?? {});
  if (options.tendencies) writeTendencies(file, options.tendencies, weatherCase, options);
  for (const { name, value, ...variable } of options.parameters ?? []) {
    annotate(file.create_dataset({ name, data: value, dtype: "<d" }), meaning(variable, options.gradientOf));
  }
}

function writeTime(file: Hdf5File, index: number, { seconds, fields }: Snapshot): void {
  appendRecord(file.get("time") as Dataset, index, Float64Array.of(seconds));
  for (const [name, field] of Object.entries(fields)) appendRecord(file.get(name) as Dataset, index, valuesOf(field));
}

/** Writes all that does not change with time. */
function defineGrid(file: Hdf5File, weatherCase: Case, { title, gradientOf }: NetcdfOptions): void {
  const { domain, surface, start } = weatherCase;
  annotate(file, {
    Conventions: "CF-1.8",
    title,
    source: "mm5-adjoint",
    case: weatherCase.name,
    grid_spacing: domain.spacing,
    top_pressure: domain.reference.topPressure,
    reference_sea_level_pressure: domain.reference.seaLevelPressure,
    reference_sea_level_temperature: domain.reference.seaLevelTemperature,
    reference_lapse: domain.reference.lapse,
    land_use_table: surface.landUseTable,
    ...(gradientOf && { gradient_of: gradientOf.name }),
  });
  file.create_attribute(VERSION_ATTRIBUTE, FORMAT_VERSION, null, "<i");

  const time = growingDataset(file, "time", [], "<d");
  time.make_scale("time");
  annotate(time, { standard_name: "time", ...secondsSince(start), axis: "T" });
  for (const axis of gridAxes(domain)) {
    const dataset = file.create_dataset({ name: axis.name, data: axis.values });
    dataset.make_scale(axis.name);
    annotate(dataset, axis.attributes);
  }
  annotate(file.create_dataset({ name: GRID_MAPPING, data: 0, dtype: "<i" }), gridMapping(domain.projection));

  for (const [name, field] of Object.entries(fixedFields(weatherCase))) {
    const where = placement(name, field, domain);
    const dataset = file.create_dataset({ name, data: field.data, shape: field.shape });
    const isCoordinate = variableNamed(name).units.startsWith("degrees_");
    attachAxes(dataset, axisNames(where));
    annotate(dataset, { ...meaning(variableNamed(name)), ...(!isCoordinate && georeference(where)) });
  }
}

function defineSeries(file: Hdf5File, fields: NamedFields, { domain }: Case, options: NetcdfOptions): void {
  for (const [name, field] of Object.entries(fields)) {
    const where = placement(name, field, domain);
    const dataset = growingDataset(file, name, field.shape, options.precision === "single" ? "<f" : "<d");
    attachAxes(dataset, ["time", ...axisNames(where)]);
    annotate(dataset, { ...meaning(variableNamed(name), options.gradientOf), ...georeference(where) });
  }
}

function secondsSince(start: Date): Attributes {
  return { units: `seconds since ${formatSecond(start)}`, calendar: "standard" };
}

/** They are zero but for the outer rings, so they are compressed. */
function writeTendencies(file: Hdf5File, tendencies: NamedFields, weatherCase: Case, options: NetcdfOptions): void {
  const { boundaries, domain, start } = weatherCase;
  const starts = file.create_dataset({ name: "interval", data: Float64Array.from(boundaries, ({ start }) => start) });
  starts.make_scale("interval");
  annotate(starts, { long_name: "start of the boundary interval", ...secondsSince(start) });
  const ends = file.create_dataset({ name: "interval_end", data: Float64Array.from(boundaries, ({ end }) => end) });
  attachAxes(ends, ["interval"]);
  annotate(ends, { long_name: "end of the boundary interval", ...secondsSince(start) });

  for (const [name, field] of Object.entries(tendencies)) {
    const { longName, units } = variableNamed(name);
    const { data, shape } = field;
    const where = placement(name, field.pick(0), domain);
    const chunks = [1, 1, ...shape.slice(2)];
    const storage = { chunks, compression: "gzip", compression_opts: 1 } as const;
    const dataset = file.create_dataset({ name: name + TENDENCY, data, shape, ...storage });
    const variable = { longName: `boundary tendency of ${longName}`, units: quotientUnits(units, "s") };
    attachAxes(dataset, ["interval", ...axisNames(where)]);
    annotate(dataset, { ...meaning(variable, options.gradientOf), ...georeference(where) });
  }
}

function meaning(variable: Omit<Variable, "mm5">, gradientOf?: NetcdfOptions["gradientOf"]): Attributes {
  const { longName, standardName, units } = variable;
  if (!gradientOf) return { long_name: longName, units, ...(standardName && { standard_name: standardName }) };
  return {
    long_name: `derivative of ${gradientOf.name} with respect to ${longName}`,
    units: quotientUnits(gradientOf.units, units),
  };
}

function growingDataset(file: Hdf5File, name: string, shape: number[], dtype: "<f" | "<d"): Dataset {
  const data = dtype === "<f" ? new Float32Array() : new Float64Array();
  const sizes = { shape: [0, ...shape], maxshape: [null, ...shape], chunks: [1, ...shape] };
  return file.create_dataset({ name, data, dtype, ...sizes });
}

function appendRecord(dataset: Dataset, index: number, values: Float64Array): void {
  dataset.resize([index + 1, ...dataset.shape!.slice(1)]);
  dataset.write_slice([[index, index + 1]], values);
}

const valuesOf = ({ data, offset, size }: Field): Float64Array => data.subarray(offset, offset + size);

function attachAxes(dataset: Dataset, names: string[]): void {
  names.forEach((name, index) => dataset.attach_scale(index, `/${name}`));
}

/** Text is stored with a fixed length, which netCDF takes for its ordinary character attributes. */
function annotate(target: Hdf5File | Dataset, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") target.create_attribute(name, value, null, `S${Buffer.byteLength(value) || 1}`);
    else target.create_attribute(name, Float64Array.from([value].flat()));
  }
}

/** Fields on a case's grid, as netCDF-4 with CF metadata. */
import type { Dataset, File as Hdf5File } from "h5wasm/node";
import ndarray from "ndarray";
import type { Case, Field } from "../cases/case.js";
import { InputError, RunError } from "../errors.js";
import { beginFile } from "./atomic-file.js";
import { readStart } from "./file-errors.js";
import { axisNames, georeference, GRID_MAPPING, gridAxes, gridMapping, type Attributes } from "./netcdf-grid.js";
import { fixedFields, placement, type FieldWriter, type NamedFields, type Snapshot } from "./output.js";
import { quotientUnits, variableNamed, type Variable } from "./variables.js";

/** Raised whenever a reader of the last version would misread the file. */
const FORMAT_VERSION = 1;
const VERSION_ATTRIBUTE = "mm5ad_format_version";
const TENDENCY = "_TENDENCY";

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

export interface NetcdfContents {
  attributes: Record<string, string | number>;
  /** The time from which seconds count. */
  start: Date;
  /** In the middle of layers. */
  sigma: Float64Array;
  /** The horizontal fields that do not change with time. */
  fixed: NamedFields;
  times: Snapshot[];
  tendencies: NamedFields;
  /** The end of each interval of the tendencies, in seconds. */
  intervalEnds: number[];
  parameters: Record<string, number>;
}

/** Says of each time in a file whether its fields are wanted. The others are listed with none. */
export type TimeFilter = (date: Date) => boolean;

/** The library is large, so it is loaded when first needed. */
async function loadHdf5(): Promise<typeof import("h5wasm/node")> {
  const hdf5 = await import("h5wasm/node");
  (await hdf5.ready).activate_throwing_error_handler();
  return hdf5;
}

export async function createNetcdf(path: string, weatherCase: Case, options: NetcdfOptions): Promise<FieldWriter> {
  const hdf5 = await loadHdf5();
  const pending = beginFile(path);
  const file = new hdf5.File(pending.temporaryPath, "w", { track_order: true });
  let series: Map<string, Dataset> | undefined;
  let count = 0;
  let open = true;

  function release(): void {
    if (!open) return;
    open = false;
    file.close();
  }
  function writing<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Error && error.message.includes("HDF5"))) throw error;
      throw new RunError(`${path}: writing failed; is the disk full?`, { cause: error });
    }
  }

  const time = writing(() => defineGrid(file, weatherCase, options));
  writing(() => {
    if (options.tendencies) writeTendencies(file, options.tendencies, weatherCase, options);
    for (const { name, value, ...variable } of options.parameters ?? []) {
      annotate(file.create_dataset({ name, data: value, dtype: "<d" }), meaning(variable, options.gradientOf));
    }
  });
  return {
    append(seconds, fields) {
      writing(() => {
        series ??= new Map(
          Object.keys(fields).map((name) => [name, defineSeries(file, name, fields[name], weatherCase, options)]),
        );
        if (Object.keys(fields).sort().join() !== [...series.keys()].sort().join()) {
          throw new Error(`${path}: every time must hold the same fields`);
        }
        appendRecord(time, count, Float64Array.of(seconds));
        for (const [name, dataset] of series) appendRecord(dataset, count, valuesOf(fields[name]));
        count++;
      });
    },
    close() {
      writing(release);
      pending.commit();
    },
    discard() {
      pending.discard();
      try {
        release();
      } catch {
        // A file that could not be written may not close either, and the first failure is the one to report.
      }
    },
  };
}

/** Writes all that does not change with time, and returns the time axis. */
function defineGrid(file: Hdf5File, weatherCase: Case, { title, attributes, gradientOf }: NetcdfOptions): Dataset {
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
    ...attributes,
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
  return time;
}

function defineSeries(file: Hdf5File, name: string, field: Field, { domain }: Case, options: NetcdfOptions): Dataset {
  const where = placement(name, field, domain);
  const dataset = growingDataset(file, name, field.shape, options.precision === "single" ? "<f" : "<d");
  attachAxes(dataset, ["time", ...axisNames(where)]);
  annotate(dataset, { ...meaning(variableNamed(name), options.gradientOf), ...georeference(where) });
  return dataset;
}

function secondsSince(start: Date): Attributes {
  return { units: `seconds since ${start.toISOString().slice(0, 19).replace("T", " ")}`, calendar: "standard" };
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
  return file.create_dataset({
    name,
    data,
    dtype,
    shape: [0, ...shape],
    maxshape: [null, ...shape],
    chunks: [1, ...shape],
  });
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

export const isNetcdf = (path: string): boolean => readStart(path, 4).toString("latin1") === "\x89HDF";

/** Reads a file that `createNetcdf` wrote. */
export async function readNetcdf(path: string, wanted: TimeFilter = () => true): Promise<NetcdfContents> {
  if (!isNetcdf(path)) throw new InputError(`${path}: is not a netCDF-4 file`);
  const hdf5 = await loadHdf5();
  let file: Hdf5File | undefined;
  try {
    file = new hdf5.File(path, "r");
    return readContents(file, path, wanted);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path}: is truncated or damaged`, { cause: error });
  } finally {
    file?.close();
  }
}

function readContents(file: Hdf5File, path: string, wanted: TimeFilter): NetcdfContents {
  const attributes = Object.fromEntries(
    Object.entries(file.attrs).map(([name, { json_value }]) => [name, [json_value].flat()[0] as string | number]),
  );
  const version = attributes[VERSION_ATTRIBUTE];
  if (version === undefined) throw new InputError(`${path}: was not written by mm5ad`);
  if (version !== FORMAT_VERSION) {
    throw new InputError(`${path}: has format version ${version}, but this mm5ad reads version ${FORMAT_VERSION}`);
  }

  const dataset = (name: string): Dataset => file.get(name) as Dataset;
  const ofRank = (...ranks: number[]): string[] =>
    file.keys().filter((name) => ranks.includes(dataset(name).shape!.length));
  /** All of a variable, or one time of it. */
  const read = (name: string, index?: number): Field => {
    const source = dataset(name);
    const stored = (index === undefined ? source.value : source.slice([[index, index + 1]])) as ArrayLike<number>;
    const values = stored instanceof Float64Array ? stored : Float64Array.from(stored);
    if (values.every(Number.isFinite)) return ndarray(values, source.shape!.slice(index === undefined ? 0 : 1));
    throw new InputError(`${path}: ${name} is not finite${index === undefined ? "" : ` at time ${index + 1}`}`);
  };
  const readAll = (names: string[], index?: number): NamedFields =>
    Object.fromEntries(names.map((name) => [name.replace(TENDENCY, ""), read(name, index)]));

  const [, day, hour] = /since (\S+) (\S+)/.exec(String(dataset("time").attrs.units.value))!;
  const start = new Date(`${day}T${hour}Z`);
  const series = ofRank(3, 4).filter((name) => !name.endsWith(TENDENCY));
  const tendencies = ofRank(4).filter((name) => name.endsWith(TENDENCY));
  const parameters = ofRank(0).filter((name) => name !== GRID_MAPPING);
  return {
    attributes,
    start,
    sigma: read("level").data,
    fixed: readAll(ofRank(2)),
    times: Array.from(read("time").data, (seconds, index) => ({
      seconds,
      fields: readAll(wanted(new Date(start.getTime() + 1000 * seconds)) ? series : [], index),
    })),
    tendencies: readAll(tendencies),
    intervalEnds: tendencies.length > 0 ? [...read("interval_end").data] : [],
    parameters: Object.fromEntries(parameters.map((name) => [name, Number(dataset(name).value)])),
  };
}

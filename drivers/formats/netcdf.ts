/** Fields on a case's grid, as netCDF-4 with CF metadata. */
import type { Dataset, File as Hdf5File } from "h5wasm/node";
import type { Case, Field } from "../cases/case.js";
import { RunError } from "../errors.js";
import { beginFile, copyFileAtomically } from "./atomic-file.js";
import { FORMAT_VERSION, loadHdf5, TENDENCY, VERSION_ATTRIBUTE } from "./hdf5.js";
import { axisNames, georeference, GRID_MAPPING, gridAxes, gridMapping, type Attributes } from "./netcdf-grid.js";
import { fixedFields, placement, type FieldWriter, type NamedFields } from "./output.js";
import { quotientUnits, variableNamed, type Variable } from "./variables.js";

export { netcdfTimes, readNetcdf } from "./netcdf-reader.js";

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

export interface NetcdfWriter extends FieldWriter {
  /** Puts a copy of the times so far under the file's own name, and stays open. */
  publish(): void;
}

/** A writer that fails discards itself. */
export async function createNetcdf(path: string, weatherCase: Case, options: NetcdfOptions): Promise<NetcdfWriter> {
  const hdf5 = await loadHdf5();
  const pending = beginFile(path);
  let open = false;
  let series: Map<string, Dataset> | undefined;
  let count = 0;

  function release(): void {
    if (!open) return;
    open = false;
    file.close();
  }
  function discard(): void {
    pending.discard();
    try {
      release();
    } catch {
      // A file that could not be written may not close either, and the first failure is the one to report.
    }
  }
  function writing<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      discard();
      if (!(error instanceof Error && error.message.includes("HDF5"))) throw error;
      throw new RunError(`${path}: cannot write: the disk is full, or the file is too large`, { cause: error });
    }
  }

  const file: Hdf5File = writing(() => new hdf5.File(pending.temporaryPath, "w", { track_order: true }));
  open = true;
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
    publish() {
      writing(() => {
        file.flush();
        copyFileAtomically(pending.temporaryPath, path);
      });
    },
    close() {
      writing(release);
      pending.commit();
    },
    discard,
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

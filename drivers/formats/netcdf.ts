/** Fields on a case's grid, as netCDF-4 with CF metadata. */
import type { Dataset, File as Hdf5File } from "h5wasm/node";
import ndarray from "ndarray";
import type { Case, Field } from "../cases/case.js";
import { InputError, RunError } from "../errors.js";
import { beginFile } from "./atomic-file.js";
import { readStart } from "./file-errors.js";
import { axisNames, georeference, GRID_MAPPING, gridAxes, gridMapping, type Attributes } from "./netcdf-grid.js";
import { fixedFields, placement, type FieldWriter, type NamedFields, type Snapshot } from "./output.js";
import { quotientUnits, variableNamed } from "./variables.js";

/** Raised whenever a reader of the last version would misread the file. */
const FORMAT_VERSION = 1;
const VERSION_ATTRIBUTE = "mm5ad_format_version";

export interface NetcdfOptions {
  title: string;
  /** Global attributes, such as the iteration and its cost. */
  attributes?: Record<string, string | number>;
  /** Marks the fields as derivatives of this quantity, which changes their units and long names. */
  gradientOf?: { name: string; units: string };
  /** Double unless stated. */
  precision?: "single" | "double";
}

export interface NetcdfContents {
  attributes: Record<string, string | number>;
  times: Snapshot[];
}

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
function defineGrid(file: Hdf5File, weatherCase: Case, { title, attributes }: NetcdfOptions): Dataset {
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
    ...attributes,
  });
  file.create_attribute(VERSION_ATTRIBUTE, FORMAT_VERSION, null, "<i");

  const time = growingDataset(file, "time", [], "<d");
  time.make_scale("time");
  const units = `seconds since ${start.toISOString().slice(0, 19).replace("T", " ")}`;
  annotate(time, { standard_name: "time", units, calendar: "standard", axis: "T" });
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
    annotate(dataset, { ...meaning(name), ...(!isCoordinate && georeference(where)) });
  }
  return time;
}

function defineSeries(file: Hdf5File, name: string, field: Field, { domain }: Case, options: NetcdfOptions): Dataset {
  const where = placement(name, field, domain);
  const dataset = growingDataset(file, name, field.shape, options.precision === "single" ? "<f" : "<d");
  attachAxes(dataset, ["time", ...axisNames(where)]);
  annotate(dataset, { ...meaning(name, options.gradientOf), ...georeference(where) });
  return dataset;
}

function meaning(name: string, gradientOf?: NetcdfOptions["gradientOf"]): Attributes {
  const { longName, standardName, units } = variableNamed(name);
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

/** The global attributes and the time-dependent fields of a file that `createNetcdf` wrote. */
export async function readNetcdf(path: string): Promise<NetcdfContents> {
  if (readStart(path, 4).toString("latin1") !== "\x89HDF") throw new InputError(`${path}: is not a netCDF-4 file`);
  const hdf5 = await loadHdf5();
  let file: Hdf5File | undefined;
  try {
    file = new hdf5.File(path, "r");
    return readContents(file, path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path}: is truncated or damaged`, { cause: error });
  } finally {
    file?.close();
  }
}

function readContents(file: Hdf5File, path: string): NetcdfContents {
  const attributes = Object.fromEntries(
    Object.entries(file.attrs).map(([name, { json_value }]) => [name, [json_value].flat()[0] as string | number]),
  );
  const version = attributes[VERSION_ATTRIBUTE];
  if (version === undefined) throw new InputError(`${path}: was not written by mm5ad`);
  if (version !== FORMAT_VERSION) {
    throw new InputError(`${path}: has format version ${version}, but this mm5ad reads version ${FORMAT_VERSION}`);
  }
  const series = file
    .keys()
    .map((name) => ({ name, dataset: file.get(name) as Dataset }))
    .filter(({ dataset }) => dataset.shape!.length > 2);
  const times = Array.from((file.get("time") as Dataset).value as Float64Array, (seconds, index) => {
    const fields: NamedFields = {};
    for (const { name, dataset } of series) {
      const values = Float64Array.from(dataset.slice([[index, index + 1]]) as Float64Array);
      if (!values.every(Number.isFinite)) throw new InputError(`${path}: ${name} is not finite at time ${index + 1}`);
      fields[name] = ndarray(values, dataset.shape!.slice(1));
    }
    return { seconds, fields };
  });
  return { attributes, times };
}

/** Reads the files that `createNetcdf` writes. */
import type { Dataset, File as Hdf5File } from "h5wasm/node";
import ndarray from "ndarray";
import type { Field } from "../../cases/case.js";
import type { NamedFields, Snapshot } from "../../cases/output.js";
import { secondsAfter } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { readStart } from "../../common/files/file-errors.js";
import { GRID_MAPPING } from "./grid.js";
import { FORMAT_VERSION, loadHdf5, TENDENCY, VERSION_ATTRIBUTE } from "./hdf5.js";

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
export type TimeFilter = (date: Date, index: number) => boolean;

export const isNetcdf = (path: string): boolean => readStart(path, 4).toString("latin1") === "\x89HDF";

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

/** The file's times, with only one in memory at once. */
export async function* netcdfTimes(path: string): AsyncGenerator<Snapshot> {
  const { times } = await readNetcdf(path, () => false);
  for (const index of times.keys()) yield (await readNetcdf(path, (_, n) => n === index)).times[index];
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
      fields: readAll(wanted(secondsAfter(start, seconds), index) ? series : [], index),
    })),
    tendencies: readAll(tendencies),
    intervalEnds: tendencies.length > 0 ? [...read("interval_end").data] : [],
    parameters: Object.fromEntries(parameters.map((name) => [name, Number(dataset(name).value)])),
  };
}

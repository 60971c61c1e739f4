/**
 * The classic netCDF formats: CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit sizes). The JavaScript libraries for them
 * want the whole file in memory, whereas this reads the header and then only the rows asked for.
 */
import { fstatSync, readSync } from "node:fs";
import { InputError } from "../../common/errors.js";
import { readStart, withDescriptor } from "../../common/files/file-errors.js";
import { type Attributes, type Dataset, product, stridesOf, subscripts, type Variable } from "./dataset.js";

const MAX_HEADER = 16 * 2 ** 20;
const TAGS = { dimensions: 10, variables: 11, attributes: 12 };

interface StoredType {
  /** Absent for characters. */
  kind?: "int" | "uint" | "float";
  bytes: number;
  get(bytes: Buffer, offset: number): number;
}

/** By the format's number for each, less one. */
const TYPES: StoredType[] = [
  { kind: "int", bytes: 1, get: (bytes, at) => bytes.readInt8(at) },
  { bytes: 1, get: (bytes, at) => bytes[at] },
  { kind: "int", bytes: 2, get: (bytes, at) => bytes.readInt16BE(at) },
  { kind: "int", bytes: 4, get: (bytes, at) => bytes.readInt32BE(at) },
  { kind: "float", bytes: 4, get: (bytes, at) => bytes.readFloatBE(at) },
  { kind: "float", bytes: 8, get: (bytes, at) => bytes.readDoubleBE(at) },
  { kind: "uint", bytes: 1, get: (bytes, at) => bytes[at] },
  { kind: "uint", bytes: 2, get: (bytes, at) => bytes.readUInt16BE(at) },
  { kind: "uint", bytes: 4, get: (bytes, at) => bytes.readUInt32BE(at) },
  { kind: "int", bytes: 8, get: (bytes, at) => Number(bytes.readBigInt64BE(at)) },
  { kind: "uint", bytes: 8, get: (bytes, at) => Number(bytes.readBigUInt64BE(at)) },
];

interface Entry {
  name: string;
  /** The record dimension has length 0. */
  dimensions: { name: string; length: number }[];
  attributes: Attributes;
  type: StoredType;
  begin: number;
}

const padded = (size: number): number => 4 * Math.ceil(size / 4);

/** Gives nothing if the header runs on past these bytes. `records` is absent if the file was streamed. */
function parseHeader(
  bytes: Buffer,
  path: string,
): { records?: number; attributes: Attributes; entries: Entry[] } | undefined {
  const runOut = new RangeError();
  const damaged = (cause: string): never => {
    throw new InputError(`${path}: the netCDF header is damaged: ${cause}`);
  };
  let position = 0;
  function take(size: number): Buffer {
    if (position + size > bytes.length) throw runOut;
    position += padded(size);
    return bytes.subarray(position - padded(size)).subarray(0, size);
  }
  const word = (): number => take(4).readUInt32BE();
  const long = (): number => Number(take(8).readBigUInt64BE());
  const size = (): number => (bytes[3] === 5 ? long() : word());
  const name = (): string => take(size()).toString();
  const type = (): StoredType => TYPES[word() - 1] ?? damaged("a type is unknown");
  function repeat<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = size(); left > 0; left--) items.push(item());
    return items;
  }
  function list<T>(of: keyof typeof TAGS, item: () => T): T[] {
    if (![0, TAGS[of]].includes(word())) damaged(`a list of ${of} is missing`);
    return repeat(item);
  }
  function value(): string | number[] {
    const { kind, bytes: width, get } = type();
    const stored = take(size() * width);
    if (!kind) return stored.toString().replaceAll("\0", "");
    return Array.from({ length: stored.length / width }, (_, n) => get(stored, n * width));
  }
  const attributes = (): Attributes => Object.fromEntries(list("attributes", () => [name(), value()]));

  try {
    const version = take(4)[3];
    if (![1, 2, 5].includes(version)) damaged(`there is no version ${version}`);
    const records = size();
    const dimensions = list("dimensions", () => ({ name: name(), length: size() }));
    const dimension = (): Entry["dimensions"][0] => dimensions[size()] ?? damaged("a dimension is unknown");
    return {
      records: records === (version === 5 ? 2 ** 64 : 2 ** 32 - 1) ? undefined : records,
      attributes: attributes(),
      entries: list("variables", () => {
        const entry = { name: name(), dimensions: repeat(dimension), attributes: attributes(), type: type() };
        if (entry.dimensions.slice(1).some(({ length }) => length === 0)) damaged("a dimension is empty");
        size(); // The variable's size, which overflows for large ones.
        return { ...entry, begin: version === 1 ? word() : long() };
      }),
    };
  } catch (error) {
    if (error === runOut) return undefined;
    throw error;
  }
}

/** `strides` are in bytes. */
function readBlock(path: string, entry: Entry, strides: number[], start: number[], count: number[]): Float64Array {
  const { bytes, get } = entry.type;
  const values = new Float64Array(product(count));
  const contiguous = strides.at(-1) === bytes;
  const run = contiguous ? count.at(-1)! : 1;
  const buffer = Buffer.alloc(run * bytes);
  withDescriptor(path, (descriptor) => {
    let filled = 0;
    for (const subscript of subscripts(contiguous ? count.with(-1, 1) : count)) {
      const position = subscript.reduce((sum, index, d) => sum + (start[d] + index) * strides[d], entry.begin);
      if (readSync(descriptor, buffer, 0, buffer.length, position) < buffer.length) {
        throw new InputError(`${path}: is truncated within ${entry.name}`);
      }
      for (let n = 0; n < run; n++) values[filled++] = get(buffer, n * bytes);
    }
  });
  return values;
}

export function openClassic(path: string): Dataset {
  const { size } = withDescriptor(path, (descriptor) => fstatSync(descriptor));
  const header =
    parseHeader(readStart(path, Math.min(size, 2 ** 16)), path) ??
    parseHeader(readStart(path, Math.min(size, MAX_HEADER)), path);
  if (!header) {
    const cause = size > MAX_HEADER ? "is damaged, or longer than the limit of 16 MiB" : "is truncated or damaged";
    throw new InputError(`${path}: the netCDF header ${cause}`);
  }

  // One record holds a slab of each record variable in turn. They are padded unless there is only one.
  const isRecord = ({ dimensions }: Entry): boolean => dimensions[0]?.length === 0;
  const slab = ({ dimensions, type }: Entry): number =>
    type.bytes * product(dimensions.map(({ length }) => length || 1));
  const recorded = header.entries.filter(isRecord);
  const record =
    recorded.length === 1 ? slab(recorded[0]) : recorded.reduce((sum, each) => sum + padded(slab(each)), 0);
  const records = header.records ?? Math.max(Math.floor((size - recorded[0]?.begin) / record), 0);

  function variable(entry: Entry): Variable {
    const { name, dimensions, attributes, type } = entry;
    const shape = dimensions.map(({ length }) => length || records);
    const strides = stridesOf(shape).map((stride, d) => (d === 0 && isRecord(entry) ? record : stride * type.bytes));
    const end = entry.begin + slab(entry) + (isRecord(entry) ? (records - 1) * record : 0);
    if (product(shape) > 0 && end > size) {
      throw new InputError(`${path}: is truncated: ${name} ends at byte ${end}, but the file has ${size}`);
    }
    return {
      name,
      dimensions: dimensions.map((dimension) => dimension.name),
      shape,
      attributes,
      type: type.kind && { kind: type.kind, bytes: type.bytes },
      read: (start, count) => readBlock(path, entry, strides, start, count),
    };
  }
  const variables = new Map(header.entries.map((entry) => [entry.name, variable(entry)]));
  return { path, attributes: header.attributes, variables, close() {} };
}

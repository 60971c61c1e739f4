/** A netCDF file of either kind, as variables from which blocks can be read. */
import { InputError } from "../../common/errors.js";
import { MAX_VALUES } from "../sources/stored-field.js";

export type Attributes = Record<string, string | number[] | undefined>;

export interface Variable {
  name: string;
  dimensions: string[];
  shape: number[];
  attributes: Attributes;
  /** Of one number; the type is absent if the variable holds anything else. */
  type?: { kind: "int" | "uint" | "float"; bytes: number };
  /** As stored, with the last dimension running fastest. */
  read(start: number[], count: number[]): Float64Array;
}

export interface Dataset {
  path: string;
  attributes: Attributes;
  variables: Map<string, Variable>;
  close(): void;
}

export const product = (factors: number[]): number => factors.reduce((a, b) => a * b, 1);

/** The distance between neighbours along each dimension, where the last runs fastest. */
export const stridesOf = (shape: number[]): number[] => shape.map((_, d) => product(shape.slice(d + 1)));

/** Every subscript of an array, in storage order. */
export function* subscripts(shape: number[]): Generator<number[]> {
  const strides = stridesOf(shape);
  for (let n = 0, size = product(shape); n < size; n++)
    yield shape.map((length, d) => Math.floor(n / strides[d]) % length);
}

export function text(owner: { attributes: Attributes }, name: string): string | undefined {
  const value = owner.attributes[name];
  return (typeof value === "string" && value.trim()) || undefined;
}

export function numbers(owner: { attributes: Attributes }, name: string): number[] {
  const value = owner.attributes[name] ?? [];
  return typeof value === "string" ? (value.match(/[^\s,]+/g) ?? []).map(Number) : value;
}

/** What the library leaves where nothing was written. Bytes have no such value. */
const DEFAULT_FILL: Record<string, number> = {
  int2: -32767,
  int4: -2147483647,
  float4: 9.969209968386869e36,
  float8: 9.969209968386869e36,
};

/** Unpacked, with NaN for what is missing. `valid_range` is ignored, since producers differ on whether it is packed. */
export function readValues(variable: Variable, start: number[], count: number[]): Float64Array {
  const { kind, bytes } = variable.type!;
  const [scale = 1] = numbers(variable, "scale_factor");
  const [offset = 0] = numbers(variable, "add_offset");
  const [fill = DEFAULT_FILL[kind + bytes]] = numbers(variable, "_FillValue");
  const missing = [fill, ...numbers(variable, "missing_value")];
  if (kind === "float") missing.push(...missing.map(Math.fround));
  const wrap = kind === "int" && text(variable, "_Unsigned") === "true" ? 256 ** bytes : 0;
  return variable
    .read(start, count)
    .map((stored) => (missing.includes(stored) ? NaN : scale * (stored < 0 ? stored + wrap : stored) + offset));
}

/** All of a coordinate. */
export function readWhole(variable: Variable, path: string): Float64Array {
  const { name, shape } = variable;
  if (product(shape) > MAX_VALUES) {
    throw new InputError(`${path}: ${name} has ${product(shape)} values, and the limit is ${MAX_VALUES}`);
  }
  return readValues(variable, Array(shape.length).fill(0), shape);
}

/** The numeric variables that label a variable's points: its dimensions' own, and those that it lists. */
export function coordinatesOf(variable: Variable, { variables }: Dataset): Variable[] {
  const names = new Set([...variable.dimensions, ...(text(variable, "coordinates")?.split(/\s+/) ?? [])]);
  return [...names]
    .flatMap((name) => variables.get(name) ?? [])
    .filter(({ type, dimensions }) => type && dimensions.every((each) => variable.dimensions.includes(each)));
}

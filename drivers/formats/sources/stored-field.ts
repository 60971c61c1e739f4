/** What the reader of a format hands to the catalogue. */
import type { SourceGrid } from "./grid.js";
import type { Quantity } from "./source.js";

/** A block of a grid, by its first column and row and its size. Its values are held row by row. */
export interface Window {
  x: number;
  y: number;
  nx: number;
  ny: number;
}

/** The most values that are held of one field, and so the largest GRIB field, which can only be decoded whole. */
export const MAX_VALUES = 25e6;
export const MAX_FIELDS = 1e6;

/** One quantity at one time and level. Nothing is read or checked until it is needed. */
export interface StoredField {
  quantity: Quantity;
  path: string;
  name: string;
  /** Of two variables that hold the same quantity, the lower rank is taken. */
  rank: number;
  time?: number;
  /** In place of a time, in a climatology: 0 is January. */
  month?: number;
  pressure?: number;
  units?: string;
  /** Whether a wind is along the grid's axes, if the file says. */
  gridRelative?: boolean;
  /** The same object for all the fields of a file that share a grid. */
  grid(): SourceGrid;
  /** In the file's units, and NaN where missing. On a grid that closes, the columns may run on past the last. */
  read(window: Window): Float64Array;
}

export interface SourceFile {
  fields: StoredField[];
  /** All the variables, recognised or not. */
  names: string[];
  notes: string[];
  close(): void;
}

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

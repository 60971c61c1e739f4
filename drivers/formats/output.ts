import type { Case, Field } from "../cases/case.js";

/** Fields by their names in files: U, V, W, T, Q, PP, CLW, RNW and so on. A field's shape says where it lives. */
export type NamedFields = Record<string, Field>;

/** A file that takes one time after another. Nothing is at its path until `close`; `discard` leaves the path as it was. */
export interface FieldWriter {
  /** Adds the fields valid `seconds` after the start of the case. Every time must hold the same names. */
  append(seconds: number, fields: NamedFields): void;
  close(): void;
  discard(): void;
}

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
  times: { seconds: number; fields: NamedFields }[];
}

// In ./netcdf.js:
export declare function createNetcdf(path: string, weatherCase: Case, options: NetcdfOptions): Promise<FieldWriter>;
export declare function readNetcdf(path: string): Promise<NetcdfContents>;
// In ./mm5-output.js (`settings` is the loaded Settings):
export declare function createMm5Output(path: string, weatherCase: Case, settings: object): FieldWriter;
export declare function readMm5Output(path: string): { seconds: number; fields: NamedFields }[];
// In ../cases/load-case.js:  loadCase(directory?: string): Case
// In ../cases/idealised-storm.js:  idealisedStorm({ ny, nx, nz, spacing, hours, start }): Case, each optional
// In ./atomic-file.js:  writeFileAtomically(path, textOrBytes): void

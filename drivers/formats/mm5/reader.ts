/** Reads MM5 version 3 files of either byte order. Opening one checks its structure; values are read on demand. */
import { fstatSync, readSync } from "node:fs";
import type { Field } from "../../cases/case.js";
import { field2, field3 } from "../../cases/fields.js";
import { InputError } from "../../common/errors.js";
import { readStart, withDescriptor } from "../../common/files/file-errors.js";
import { FILE_KINDS, FLAG, HEADER, OWN_VERSION, SUBHEADER, type FileKind } from "./layout.js";
import type { FieldLabel } from "./records.js";

/** The most values that one field may hold. */
const MAX_FIELD_SIZE = 50_000_000;

interface Mm5Header {
  /** BHI(index, section), its description, and BHR(index, section). */
  integer(index: number, section: number): number;
  description(index: number, section: number): string;
  real(index: number, section: number): number;
}

/** It always has four extents. */
interface Mm5Field extends Omit<FieldLabel, "units" | "description"> {
  /** The values as stored, padding included. */
  values(): Float32Array;
}

export type Mm5Time = Map<string, Mm5Field>;

export interface Mm5File {
  path: string;
  header: Mm5Header;
  /** At least one. */
  times: Mm5Time[];
}

export function readMm5File(path: string, kind: FileKind): Mm5File {
  return withDescriptor(path, (descriptor) => {
    const records = new Records(path, descriptor);
    let header: Mm5Header | undefined;
    const times: Mm5Time[] = [];
    let time: Mm5Time = new Map();
    while (!records.atEnd) {
      const flag = records.read(4, "a flag").readInt32LE();
      if (flag === FLAG.header) {
        const next = readHeader(records, kind);
        header ??= next;
      } else if (flag === FLAG.field) {
        const field = readField(records);
        time.set(field.name, field);
      } else if (flag === FLAG.endOfTime) {
        if (time.size > 0) times.push(time);
        time = new Map();
      } else throw records.fault(`is damaged: ${flag} is not one of MM5's record flags`);
    }
    if (time.size > 0) throw records.fault(`is truncated: it ends in the middle of time ${times.length + 1}`);
    if (!header || times.length === 0) throw records.fault("is truncated: it holds no fields");
    return { path, header, times };
  });
}

/** The date of a time's first field. It is invalid if the file's is. */
export const dateOf = (time: Mm5Time): Date => [...time.values()][0].date;

/** The named field, which must have the given extents (fastest first). */
export function requireField(file: Mm5File, time: Mm5Time, name: string, extents: number[]): Mm5Field {
  const field = time.get(name);
  if (!field) throw new InputError(`${file.path}: has no field ${name} at time ${file.times.indexOf(time) + 1}`);
  if (field.extents.some((extent, axis) => extent !== (extents[axis] ?? 1))) {
    const found = field.extents.filter((extent, axis) => axis < extents.length || extent > 1);
    throw new InputError(`${file.path}: ${name} is ${found.join(" x ")}, but the grid needs ${extents.join(" x ")}`);
  }
  return field;
}

/** A horizontal field, with or without levels, reordered to (level, y, x) and rid of the crosses' padding. */
export function gridded(file: Mm5File, field: Mm5Field, atDots = field.staggering === "D"): Field {
  const [ny, nx, levels] = field.extents;
  const values = field.values();
  const plane = atDots ? [ny, nx] : [ny - 1, nx - 1];
  const valueAt = (k: number, y: number, x: number): number => {
    const value = values[(k * nx + x) * ny + y];
    if (Number.isFinite(value)) return value;
    throw new InputError(`${file.path}: ${field.name} is ${value} at i = ${y + 1}, j = ${x + 1}, k = ${k + 1}`);
  };
  return levels > 1 ? field3([levels, ...plane], valueAt) : field2(plane, (y, x) => valueAt(0, y, x));
}

function readHeader(records: Records, kind: FileKind): Mm5Header {
  const bytes = records.read(HEADER.bytes, "the header", HEADER.description(0));
  const header: Mm5Header = {
    integer: (index, section) => bytes.readInt32LE(HEADER.integer(index, section)),
    real: (index, section) => bytes.readFloatLE(HEADER.real(index, section)),
    description: (index, section) =>
      text(bytes, [HEADER.description(HEADER.integer(index, section)), HEADER.descriptionLength]),
  };
  const { index, section, value, description } = OWN_VERSION;
  const version = header.integer(index, section);
  if (version > value && header.description(index, section) === description) {
    throw records.fault(`has format version ${version}, but this mm5ad reads version ${value}`);
  }
  const code = header.integer(1, 1);
  if (code === FILE_KINDS[kind]) return header;
  const found = Object.entries(FILE_KINDS).find(([, known]) => known === code)?.[0] ?? `kind ${code}`;
  throw records.fault(`is an MM5 ${found} file, where a ${kind} file is needed`);
}

function readField(records: Records): Mm5Field {
  const bytes = records.read(SUBHEADER.bytes, "a field's sub-header", SUBHEADER.staggering[0]);
  const name = text(bytes, SUBHEADER.name);
  const extents = [0, 4, 8, 12].map(
    (axis) => bytes.readInt32LE(SUBHEADER.ends + axis) - bytes.readInt32LE(SUBHEADER.starts + axis) + 1,
  );
  const size = extents.reduce((product, extent) => product * extent);
  if (extents.some((extent) => extent < 1) || size > MAX_FIELD_SIZE) {
    throw records.fault(`${name} claims ${extents.join(" x ")} values; a field may hold 1 to ${MAX_FIELD_SIZE}`);
  }
  const position = records.skip(4 * size, `field ${name}`);
  const { path, bigEndian } = records;
  return {
    name,
    extents,
    staggering: text(bytes, SUBHEADER.staggering),
    ordering: text(bytes, SUBHEADER.ordering),
    date: new Date(`${text(bytes, SUBHEADER.date).slice(0, 19).replace("_", "T")}Z`),
    minutes: bytes.readFloatLE(SUBHEADER.minutes),
    values() {
      const values = new Float32Array(size);
      withDescriptor(path, (descriptor) => readSync(descriptor, values, 0, values.byteLength, position));
      if (bigEndian) Buffer.from(values.buffer).swap32();
      return values;
    },
  };
}

function text(bytes: Buffer, [offset, length]: readonly [number, number]): string {
  return bytes
    .toString("latin1", offset, offset + length)
    .replace(/[^ -~]/g, " ")
    .trim();
}

/** What files that get mistaken for MM5's begin with, in hexadecimal. */
const SIGNATURES: [RegExp, string][] = [
  [/^(434446|89484446)/, "a netCDF file"],
  [/^47524942/, "a GRIB file"],
  [/^1f8b/, "compressed with gzip"],
  [/^1f9d/, "compressed with compress"],
  [/^425a68/, "compressed with bzip2"],
  [/^504b0304/, "a zip archive"],
  // A first record of 3 360 000 bytes.
  [/^(00334500|00453300)/, "of version 2, which MM5's V22V3 converts"],
  [/^(0{15}4|040{14})0{8}(0{15}4|040{14})/, "written with 8-byte record markers; use gfortran's -frecord-marker=4"],
];

/** A cursor over sequential Fortran records. */
class Records {
  readonly bigEndian: boolean;
  private readonly size: number;
  private position = 0;

  constructor(
    readonly path: string,
    private readonly descriptor: number,
  ) {
    this.size = fstatSync(descriptor).size;
    if (this.size === 0) throw this.fault("is empty");
    if (this.size < 4) throw this.fault(`is truncated: it ends at byte ${this.size}, in a flag`);
    const first = this.bytesAt(0, 20);
    const guess = SIGNATURES.find(([signature]) => signature.test(first.toString("hex")));
    this.bigEndian = first.readInt32BE() === 4;
    if (guess || (!this.bigEndian && first.readInt32LE() !== 4)) {
      throw this.fault(`is not an MM5 version 3 file${guess ? `: it is ${guess[1]}` : ""}`);
    }
  }

  get atEnd(): boolean {
    return this.position === this.size;
  }

  fault(cause: string): InputError {
    return new InputError(`${this.path}: ${cause}`);
  }

  /** Steps over a record that must have this length, and returns where its contents start. */
  skip(length: number, what: string): number {
    const start = this.position + 4;
    for (const marker of [this.position, start + length]) {
      if (marker + 4 > this.size) throw this.fault(`is truncated: it ends at byte ${this.size}, in ${what}`);
      const bytes = this.bytesAt(marker, 4);
      const found = this.bigEndian ? bytes.readInt32BE() : bytes.readInt32LE();
      if (found !== length) {
        throw this.fault(`is damaged at byte ${marker}: ${what} should take ${length} bytes, not ${found}`);
      }
    }
    this.position = start + length + 4;
    return start;
  }

  /** The next record, with the numbers that fill its first `numericLength` bytes made little-endian. */
  read(length: number, what: string, numericLength = length): Buffer {
    const bytes = this.bytesAt(this.skip(length, what), length);
    if (this.bigEndian) bytes.subarray(0, numericLength).swap32();
    return bytes;
  }

  private bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.descriptor, bytes, 0, length, position);
    return bytes;
  }
}

/** The kind of an MM5 file, which begins with a record of the header's flag, in either byte order. */
export function mm5Kind(path: string): number | undefined {
  const start = readStart(path, 20);
  if (start.length < 20) return undefined;
  if (start.readInt32BE(0) === 4 && start.readInt32BE(12) === HEADER.bytes) return start.readInt32BE(16);
  if (start.readInt32LE(0) === 4 && start.readInt32LE(12) === HEADER.bytes) return start.readInt32LE(16);
  return undefined;
}

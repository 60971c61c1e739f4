/**
 * The container for all that a run needs to go on later. In order: a line with the format's name and version, a line of
 * JSON, the arrays as little-endian doubles, and the SHA-256 of all of that.
 */
import { createHash } from "node:crypto";
import { fstatSync, readSync } from "node:fs";
import { InputError } from "../common/errors.js";
import { writeFileAtomically } from "../common/files/atomic-file.js";
import { readStart, withDescriptor } from "../common/files/file-errors.js";

const FORMAT = "mm5ad-restart";
const FORMAT_VERSION = 1;
const FIRST_LINE = `${FORMAT} ${FORMAT_VERSION}\n`;
const CHECKSUM_BYTES = 32;
const PIECE_BYTES = 1 << 20;
const MOST_DIFFERENCES_SHOWN = 8;

/** What makes an experiment the one it is: values or digests, under names that a user would know. */
export type Fingerprint = Record<string, string>;

export interface Restart<Header> {
  /** Travels as JSON, which keeps finite numbers to the bit. Others belong in `arrays`. */
  header: Header;
  arrays: Record<string, Float64Array>;
}

export interface Experiment {
  /** The command that writes and reads the file. */
  command: string;
  fingerprint: Fingerprint;
}

interface Preamble<Header> extends Experiment {
  header: Header;
  lengths: Record<string, number>;
}

const bytesOf = (view: ArrayBufferView): Uint8Array => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

function checksum(pieces: Iterable<Uint8Array>): Buffer {
  const hash = createHash("sha256");
  for (const piece of pieces) hash.update(piece);
  return hash.digest();
}

/** Stands in a fingerprint for data too large to show. */
export function digest(...data: (ArrayBufferView | string)[]): string {
  const pieces = data.map((item) => (typeof item === "string" ? Buffer.from(item) : bytesOf(item)));
  return `#${checksum(pieces).toString("hex", 0, 16)}`;
}

export function writeRestartFile<Header>(path: string, experiment: Experiment, restart: Restart<Header>): void {
  const { header, arrays } = restart;
  const lengths = Object.fromEntries(Object.entries(arrays).map(([name, { length }]) => [name, length]));
  const preamble: Preamble<Header> = { ...experiment, header, lengths };
  const text = `${FIRST_LINE}${JSON.stringify(preamble)}\n`;
  const pieces = [Buffer.from(text), ...Object.values(arrays).map(bytesOf)];
  writeFileAtomically(path, [...pieces, checksum(pieces)]);
}

/** Refuses a file that is damaged, or of another version, command or experiment. */
export function readRestartFile<Header>(path: string, experiment: Experiment): Restart<Header> {
  const [format, version] = readStart(path, 64).toString("latin1").split(/\s/);
  if (format !== FORMAT) throw new InputError(`${path}: is not a restart file of mm5ad`);
  if (version !== String(FORMAT_VERSION)) {
    throw new InputError(`${path}: has format version ${version}, but this mm5ad reads version ${FORMAT_VERSION}`);
  }
  return withDescriptor(path, (descriptor) => {
    if (!isIntact(descriptor)) throw new InputError(`${path}: is truncated or damaged`);
    const line = lineAt(descriptor, FIRST_LINE.length);
    const saved = JSON.parse(line.toString()) as Preamble<Header>;
    requireSame(path, saved, experiment);
    let position = FIRST_LINE.length + line.length;
    const arrays: Record<string, Float64Array> = {};
    for (const [name, length] of Object.entries(saved.lengths)) {
      arrays[name] = new Float64Array(length);
      position += readSync(descriptor, arrays[name], { position });
    }
    return { header: saved.header, arrays };
  });
}

/** The file is read in pieces, since it may be as large as the memory that is left. */
function* piecesOf(descriptor: number, start: number, end: number): Generator<Buffer> {
  for (let position = start; position < end; position += PIECE_BYTES) {
    const piece = Buffer.alloc(Math.min(PIECE_BYTES, end - position));
    readSync(descriptor, piece, { position });
    yield piece;
  }
}

function isIntact(descriptor: number): boolean {
  const end = fstatSync(descriptor).size - CHECKSUM_BYTES;
  if (end < FIRST_LINE.length) return false;
  const [stated] = piecesOf(descriptor, end, end + CHECKSUM_BYTES);
  return checksum(piecesOf(descriptor, 0, end)).equals(stated);
}

function lineAt(descriptor: number, start: number): Buffer {
  const pieces: Buffer[] = [];
  for (const piece of piecesOf(descriptor, start, fstatSync(descriptor).size)) {
    const length = piece.indexOf("\n") + 1;
    pieces.push(length > 0 ? piece.subarray(0, length) : piece);
    if (length > 0) break;
  }
  return Buffer.concat(pieces);
}

function requireSame(path: string, saved: Experiment, { command, fingerprint }: Experiment): void {
  if (saved.command !== command) {
    throw new InputError(`${path}: is a restart file of ${saved.command}, not of ${command}`);
  }
  const changes = differences(saved.fingerprint, fingerprint);
  if (changes.length === 0) return;
  const hidden = changes.splice(MOST_DIFFERENCES_SHOWN).length;
  if (hidden > 0) changes.push(`and ${hidden} more`);
  throw new InputError(`${path}: is the restart file of another experiment: ${changes.join("; ")}`);
}

const DEFAULT_MARK = " by default";

/** Marks a setting's value as its default, which a file from before the setting existed is taken to have. */
export const byDefault = (value: string): string => value + DEFAULT_MARK;

function differences(saved: Fingerprint, present: Fingerprint): string[] {
  const shown = (value = "absent"): string => value.replace(DEFAULT_MARK, "");
  return Object.keys({ ...saved, ...present })
    .filter((name) =>
      name in saved ? shown(saved[name]) !== shown(present[name]) : !present[name].endsWith(DEFAULT_MARK),
    )
    .map((name) => {
      const [was, is] = [shown(saved[name]), shown(present[name])];
      return was.startsWith("#") && is.startsWith("#") ? `not the same ${name}` : `${name} was ${was} and is now ${is}`;
    });
}

/**
 * The container for all that a run needs to go on later. In order: a line with the format's name and version, a line of
 * JSON, the arrays as little-endian doubles, and the SHA-256 of all of that.
 */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { InputError } from "../errors.js";
import { writeFileAtomically } from "./atomic-file.js";
import { onFile, readStart } from "./file-errors.js";

const FORMAT = "mm5ad-restart";
const FORMAT_VERSION = 1;
const CHECKSUM_BYTES = 32;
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

function checksum(pieces: Uint8Array[]): Buffer {
  return pieces.reduce((hash, piece) => hash.update(piece), createHash("sha256")).digest();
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
  const text = `${FORMAT} ${FORMAT_VERSION}\n${JSON.stringify(preamble)}\n`;
  const pieces = [Buffer.from(text), ...Object.values(arrays).map(bytesOf)];
  writeFileAtomically(path, [...pieces, checksum(pieces)]);
}

/** Refuses a file that is damaged, or of another version, command or experiment. */
export function readRestartFile<Header>(path: string, { command, fingerprint }: Experiment): Restart<Header> {
  const body = readVerified(path);
  const start = body.indexOf("\n") + 1;
  let position = body.indexOf("\n", start) + 1;
  const saved = JSON.parse(body.toString("utf8", start, position)) as Preamble<Header>;
  if (saved.command !== command) {
    throw new InputError(`${path}: is a restart file of ${saved.command}, not of ${command}`);
  }
  const changes = differences(saved.fingerprint, fingerprint);
  if (changes.length > 0) {
    const hidden = changes.splice(MOST_DIFFERENCES_SHOWN).length;
    const list = [...changes, ...(hidden > 0 ? [`and ${hidden} more`] : [])].join("; ");
    throw new InputError(`${path}: is the restart file of another experiment: ${list}`);
  }

  const arrays: Record<string, Float64Array> = {};
  for (const [name, length] of Object.entries(saved.lengths)) {
    arrays[name] = new Float64Array(length);
    position += body.copy(bytesOf(arrays[name]), 0, position);
  }
  return { header: saved.header, arrays };
}

/** The file without its checksum. */
function readVerified(path: string): Buffer {
  const [format, version] = readStart(path, 64).toString("latin1").split(/\s/);
  if (format !== FORMAT) throw new InputError(`${path}: is not a restart file of mm5ad`);
  if (version !== String(FORMAT_VERSION)) {
    throw new InputError(`${path}: has format version ${version}, but this mm5ad reads version ${FORMAT_VERSION}`);
  }
  const bytes = onFile(path, "read", () => readFileSync(path));
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (checksum([body]).equals(bytes.subarray(-CHECKSUM_BYTES))) return body;
  throw new InputError(`${path}: is truncated or damaged`);
}

function differences(saved: Fingerprint, present: Fingerprint): string[] {
  return Object.keys({ ...saved, ...present })
    .filter((name) => saved[name] !== present[name])
    .map((name) => {
      const [was, is] = [saved[name] ?? "absent", present[name] ?? "absent"];
      return was.startsWith("#") && is.startsWith("#") ? `not the same ${name}` : `${name} was ${was} and is now ${is}`;
    });
}

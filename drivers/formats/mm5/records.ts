/** Encodes the records of an MM5 version 3 file, big-endian as MM5's own programs expect. */
import { FLAG, HEADER, SUBHEADER } from "./layout.js";

export type HeaderEntry = [index: number, section: number, value: number, description: string];

export interface FieldLabel {
  name: string;
  units: string;
  description: string;
  /** "C" at crosses, "D" at dots. */
  staggering: string;
  /** The axes, fastest first, as in "YXS". */
  ordering: string;
  /** Fastest first. */
  extents: number[];
  date: Date;
  /** Forecast time. */
  minutes: number;
}

export const END_OF_TIME = record(integer(FLAG.endOfTime));

export function headerRecords(integers: HeaderEntry[], reals: HeaderEntry[]): Buffer {
  const bytes = Buffer.alloc(HEADER.bytes, " ");
  const [firstReal, firstText] = [HEADER.real(1, 1), HEADER.description(0)];
  for (let at = 0; at < firstReal; at += 4) bytes.writeInt32BE(HEADER.unset, at);
  for (let at = firstReal; at < firstText; at += 4) bytes.writeFloatBE(HEADER.unset, at);
  for (const [index, section, value, description] of integers) {
    bytes.writeInt32BE(value, HEADER.integer(index, section));
    bytes.write(description, HEADER.description(HEADER.integer(index, section)), HEADER.descriptionLength);
  }
  for (const [index, section, value, description] of reals) {
    bytes.writeFloatBE(value, HEADER.real(index, section));
    bytes.write(description, HEADER.description(HEADER.real(index, section)), HEADER.descriptionLength);
  }
  return Buffer.concat([record(integer(FLAG.header)), record(bytes)]);
}

export function fieldRecords(label: FieldLabel, values: Float32Array): Buffer {
  const bytes = Buffer.alloc(SUBHEADER.bytes, " ");
  bytes.writeInt32BE(label.extents.length, SUBHEADER.rank);
  for (let axis = 0; axis < 4; axis++) {
    bytes.writeInt32BE(1, SUBHEADER.starts + 4 * axis);
    bytes.writeInt32BE(label.extents[axis] ?? 1, SUBHEADER.ends + 4 * axis);
  }
  bytes.writeFloatBE(label.minutes, SUBHEADER.minutes);
  const texts = { ...label, date: label.date.toISOString().replace("T", "_").replace("Z", "0") };
  for (const part of ["staggering", "ordering", "date", "name", "units", "description"] as const) {
    bytes.write(texts[part], SUBHEADER[part][0], SUBHEADER[part][1]);
  }
  const swapped = Buffer.from(values.slice().buffer).swap32();
  return Buffer.concat([record(integer(FLAG.field)), record(bytes), record(swapped)]);
}

function integer(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

function record(contents: Buffer): Buffer {
  return Buffer.concat([integer(contents.length), contents, integer(contents.length)]);
}

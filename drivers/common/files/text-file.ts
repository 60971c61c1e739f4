import { InputError } from "../errors.js";
import { readStart } from "./file-errors.js";

/** The text of a file in UTF-8, UTF-16 or Latin-1, with every line ending in a line feed alone. */
export function readTextFile(path: string, maxBytes: number): string {
  const bytes = readStart(path, maxBytes + 1);
  if (bytes.length > maxBytes) throw new InputError(`${path}: is too large for its kind (over ${maxBytes} bytes)`);
  const text = decode(bytes);
  if (text.includes("\0")) throw new InputError(`${path}: is not text in UTF-8, UTF-16 or Latin-1`);
  return text.replace(/\r+\n|\r/g, "\n");
}

/** UTF-16 shows in its byte-order mark or, without one, in the zero half of its first character. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString("latin1");
  }
}

/** File access whose failures are messages for the user. */
import { closeSync, openSync, readSync } from "node:fs";
import { InputError, RunError } from "../errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "part of the path is not a folder",
  EISDIR: "it is a folder",
  EEXIST: "it is a file, not a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
};

/** These are no fault of the input. */
const MISHAPS: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would pass the limit on file size",
  EIO: "the device reports an error",
};

/** Runs `action`, and turns an error of the operating system into one message that names the file. */
export function onFile<T>(path: string, verb: "read" | "write", action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Error && "code" in error)) throw error;
    const code = String(error.code);
    if (code in MISHAPS) throw new RunError(`${path}: cannot ${verb}: ${MISHAPS[code]}`);
    throw new InputError(`${path}: cannot ${verb}: ${CAUSES[code] ?? error.message}`);
  }
}

export function withDescriptor<T>(path: string, use: (descriptor: number) => T): T {
  return onFile(path, "read", () => {
    const descriptor = openSync(path, "r");
    try {
      return use(descriptor);
    } finally {
      closeSync(descriptor);
    }
  });
}

/** The first `limit` bytes, or all if there are fewer. It does not ask for the size, which a pipe does not have. */
export function readStart(path: string, limit: number): Buffer {
  return withDescriptor(path, (descriptor) => {
    const bytes = Buffer.alloc(limit);
    let length = 0;
    for (let count = -1; count !== 0 && length < limit; length += count) {
      count = readSync(descriptor, bytes, length, limit - length, null);
    }
    return bytes.subarray(0, length);
  });
}

import { InputError } from "../errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

/** Runs `action`, and turns an error of the operating system into one message that names the file. */
export function onFile<T>(path: string, verb: "read" | "write", action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Error && "code" in error)) throw error;
    throw new InputError(`${path}: cannot ${verb}: ${CAUSES[String(error.code)] ?? error.message}`);
  }
}

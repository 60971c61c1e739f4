import {
  appendFileSync,
  closeSync,
  constants,
  copyFileSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname } from "node:path";
import { onFile } from "./file-errors.js";
import { ownedPath, removeOwned } from "./owned-files.js";

/** A file built under a temporary name, so that its own path never holds half of it, even after a power cut. */
export interface PendingFile {
  temporaryPath: string;
  commit(): void;
  discard(): void;
}

export function beginFile(path: string): PendingFile {
  const temporaryPath = ownedPath(dirname(path), basename(path), "partial");
  const discard = (): void => removeOwned(temporaryPath);
  onFile(path, "write", () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporaryPath, "");
  });
  return {
    temporaryPath,
    commit() {
      try {
        onFile(path, "write", () => {
          flush(temporaryPath, "r+");
          renameSync(temporaryPath, path);
        });
        flushFolder(dirname(path));
      } finally {
        discard();
      }
    },
    discard,
  };
}

/** A list of pieces is written end to end. */
export function writeFileAtomically(path: string, contents: string | Uint8Array | Uint8Array[]): void {
  build(path, (temporaryPath) => [contents].flat().forEach((piece) => appendFileSync(temporaryPath, piece)));
}

export function copyFileAtomically(source: string, path: string): void {
  build(path, (temporaryPath) => copyFileSync(source, temporaryPath, constants.COPYFILE_FICLONE));
}

function build(path: string, fill: (temporaryPath: string) => void): void {
  const file = beginFile(path);
  try {
    onFile(path, "write", () => fill(file.temporaryPath));
    file.commit();
  } finally {
    file.discard();
  }
}

function flush(path: string, mode: "r" | "r+"): void {
  const descriptor = openSync(path, mode);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function flushFolder(directory: string): void {
  try {
    flush(directory, "r");
  } catch {
    // Not every file system can. The file is whole either way; only its new name may not outlast a power cut.
  }
}

import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { onFile } from "./file-errors.js";

/** A file built under a temporary name, so that its own path never holds half of it. */
export interface PendingFile {
  temporaryPath: string;
  commit(): void;
  discard(): void;
}

const unfinished = new Set<string>();
process.on("exit", () => unfinished.forEach((path) => rmSync(path, { force: true })));

export function beginFile(path: string): PendingFile {
  const temporaryPath = join(dirname(path), `.${basename(path)}.${process.pid}.partial`);
  onFile(path, "write", () => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(temporaryPath, "");
  });
  unfinished.add(temporaryPath);
  return {
    temporaryPath,
    commit() {
      onFile(path, "write", () => renameSync(temporaryPath, path));
      unfinished.delete(temporaryPath);
    },
    discard() {
      rmSync(temporaryPath, { force: true });
      unfinished.delete(temporaryPath);
    },
  };
}

export function writeFileAtomically(path: string, contents: string | Uint8Array): void {
  const file = beginFile(path);
  try {
    onFile(path, "write", () => writeFileSync(file.temporaryPath, contents));
    file.commit();
  } finally {
    file.discard();
  }
}

/** An HDF5 file that is being written under a temporary name. */
import { readFileSync, writeFileSync } from "node:fs";
import type { File as Hdf5File } from "h5wasm/node";
import { RunError } from "../../common/errors.js";
import { beginFile, copyFileAtomically } from "../../common/files/atomic-file.js";
import { onFile } from "../../common/files/file-errors.js";
import { loadHdf5 } from "./hdf5.js";

interface Hdf5Draft {
  /** If the action fails, the draft is discarded. */
  writing(action: (file: Hdf5File) => void): void;
  /** Puts a copy under the file's own name, and stays open. */
  publish(): void;
  close(): void;
  /** Ends the draft, and returns its contents instead of leaving a file. */
  takeBytes(): Uint8Array;
  discard(): void;
}

/** The draft starts empty, or from the bytes of an earlier one. */
export async function beginHdf5(path: string, contents?: Uint8Array): Promise<Hdf5Draft> {
  const hdf5 = await loadHdf5();
  const pending = beginFile(path);
  const { temporaryPath } = pending;
  let open = false;

  function release(): void {
    if (!open) return;
    open = false;
    file.close();
  }
  function discard(): void {
    pending.discard();
    try {
      release();
    } catch {
      // A file that could not be written may not close either, and the first failure is the one to report.
    }
  }
  function guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      discard();
      if (!(error instanceof Error && error.message.includes("HDF5"))) throw error;
      throw new RunError(`${path}: cannot write: the disk is full, or the file is too large`, { cause: error });
    }
  }

  const file: Hdf5File = guarded(() => {
    if (contents) onFile(path, "write", () => writeFileSync(temporaryPath, contents));
    return new hdf5.File(temporaryPath, contents ? "a" : "w", { track_order: true });
  });
  open = true;
  return {
    writing: (action) => guarded(() => action(file)),
    publish: () =>
      guarded(() => {
        file.flush();
        copyFileAtomically(temporaryPath, path);
      }),
    close() {
      guarded(release);
      pending.commit();
    },
    takeBytes: () =>
      guarded(() => {
        release();
        const bytes = onFile(path, "write", () => readFileSync(temporaryPath));
        discard();
        return bytes;
      }),
    discard,
  };
}

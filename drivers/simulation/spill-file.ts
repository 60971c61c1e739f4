import { closeSync, mkdirSync, openSync, readSync, statfsSync, writeSync } from "node:fs";
import { RunError } from "../common/errors.js";
import { onFile } from "../common/files/file-errors.js";
import { ownedPath, removeOwned, sweep } from "../common/files/owned-files.js";
import { formatSize } from "../common/memory.js";

/**
 * Numbered vectors of one length, on disk. The file loses its name as soon as it is open, so the system takes the space
 * back however the process ends.
 */
export class SpillFile {
  private readonly descriptor: number;
  private readonly label: string;

  /** `bytes` is the size that it will reach. */
  constructor(directory: string, bytes: number) {
    this.label = `--scratch ${directory}`;
    this.descriptor = onFile(this.label, "write", () => {
      mkdirSync(directory, { recursive: true });
      sweep(directory);
      const { bavail, bsize } = statfsSync(directory);
      if (bytes > bavail * bsize) {
        throw new RunError(
          `${this.label}: the trajectory needs ${formatSize(bytes)} there, but only ${formatSize(bavail * bsize)} ` +
            "is free. Without --scratch it is computed again from checkpoints.",
        );
      }
      const path = ownedPath(directory, "trajectory", "spill");
      const descriptor = openSync(path, "wx+", 0o600);
      removeOwned(path);
      return descriptor;
    });
  }

  write(index: number, vector: Float64Array): void {
    this.transfer("write", index, vector);
  }

  read(index: number, vector: Float64Array): void {
    this.transfer("read", index, vector);
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private transfer(verb: "read" | "write", index: number, vector: Float64Array): void {
    const size = vector.byteLength;
    const move: (descriptor: number, vector: Float64Array, start: number, length: number, at: number) => number =
      verb === "read" ? readSync : writeSync;
    for (let done = 0; done < size;) {
      const count = onFile(this.label, verb, () =>
        move(this.descriptor, vector, done, size - done, index * size + done),
      );
      if (count === 0) throw new RunError(`${this.label}: cannot ${verb}: the file ends early`);
      done += count;
    }
  }
}

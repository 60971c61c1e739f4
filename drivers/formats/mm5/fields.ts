/** Fields as MM5's files store them. */
import { appendFileSync } from "node:fs";
import type { Domain, Field } from "../../cases/case.js";
import { layerMidpoints } from "../../cases/fields.js";
import { placement, type NamedFields } from "../../cases/output.js";
import { variableNamed } from "../../cases/variables.js";
import { secondsAfter } from "../../common/dates.js";
import { beginFile, type PendingFile } from "../../common/files/atomic-file.js";
import { onFile } from "../../common/files/file-errors.js";
import { END_OF_TIME, fieldRecords, type FieldLabel } from "./records.js";

export type StoredField = FieldLabel & { values: Float32Array };
export type When = Pick<FieldLabel, "date" | "minutes">;

export function timeAfter(start: Date, seconds: number): When {
  return { date: secondsAfter(start, seconds), minutes: seconds / 60 };
}

export function storedFields(fields: NamedFields, domain: Domain, when: When): StoredField[] {
  return Object.entries(fields).map(([name, field]) => storedField(name, field, domain, when));
}

export function storedSigma({ nz, sigma }: Domain, when: When): StoredField {
  const label = { name: "SIGMAH", units: "sigma", description: "layer midpoints", staggering: "H", ordering: "S" };
  return { ...label, ...when, extents: [nz], values: Float32Array.from(layerMidpoints(sigma)) };
}

/** Stores y fastest. The crosses' padding repeats the last row and column. */
function storedField(name: string, field: Field, domain: Domain, when: When): StoredField {
  const { longName, mm5 } = variableNamed(name);
  const { atDots, levels } = placement(name, field, domain);
  const { ny, nx } = domain;
  const [rows, columns] = field.shape.slice(-2);
  const depth = field.size / (rows * columns);
  const values = new Float32Array(depth * nx * ny);
  for (let k = 0, at = 0; k < depth; k++) {
    for (let x = 0; x < nx; x++) {
      for (let y = 0; y < ny; y++) {
        const source = field.offset + (k * rows + Math.min(y, rows - 1)) * columns + Math.min(x, columns - 1);
        values[at++] = field.data[source] * (mm5.scale ?? 1);
      }
    }
  }
  const label = {
    name: mm5.name ?? name,
    units: mm5.units,
    description: longName,
    staggering: atDots ? "D" : "C",
    ordering: { none: "YX", layers: "YXS", interfaces: "YXW" }[levels],
    extents: levels === "none" ? [ny, nx] : [ny, nx, depth],
  };
  return { ...label, ...when, values };
}

/** Starts a file with its header. Like any pending file, it takes its name at `commit`. */
export function beginMm5File(path: string, header: Buffer): PendingFile & { append(fields: StoredField[]): void } {
  const file = beginFile(path);
  const write = (bytes: Buffer): void => onFile(path, "write", () => appendFileSync(file.temporaryPath, bytes));
  write(header);
  return {
    ...file,
    append: (fields) => [...fields.map((field) => fieldRecords(field, field.values)), END_OF_TIME].forEach(write),
  };
}

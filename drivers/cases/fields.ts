/** Making fields, and moving them between the B grid's two kinds of point. */
import ndarray from "ndarray";
import type { Field } from "./case.js";

export function emptyField(...shape: number[]): Field {
  return ndarray(new Float64Array(shape.reduce((size, extent) => size * extent, 1)), shape);
}

export function field2([ny, nx]: number[], valueAt: (y: number, x: number) => number): Field {
  const field = emptyField(ny, nx);
  for (let y = 0, at = 0; y < ny; y++) for (let x = 0; x < nx; x++) field.data[at++] = valueAt(y, x);
  return field;
}

export function field3([nz, ny, nx]: number[], valueAt: (k: number, y: number, x: number) => number): Field {
  const field = emptyField(nz, ny, nx);
  for (let k = 0, at = 0; k < nz; k++)
    for (let y = 0; y < ny; y++) for (let x = 0; x < nx; x++) field.data[at++] = valueAt(k, y, x);
  return field;
}

/** The mean of the crosses around each dot: four inside, two on an edge, one at a corner. */
export function crossesToDots(cross: Field): Field {
  const [ny, nx] = cross.shape;
  return field2([ny + 1, nx + 1], (y, x) => {
    const [south, north] = [Math.max(y - 1, 0), Math.min(y, ny - 1)];
    const [west, east] = [Math.max(x - 1, 0), Math.min(x, nx - 1)];
    return (cross.get(south, west) + cross.get(south, east) + cross.get(north, west) + cross.get(north, east)) / 4;
  });
}

/** Sigma in the middle of each layer. */
export function layerMidpoints(sigma: Float64Array): Float64Array {
  return sigma.subarray(1).map((below, k) => (sigma[k] + below) / 2);
}

/** The mean of the four dots around the cross (y, x) of a two-dimensional field. */
export function meanAtCross(dot: Field, y: number, x: number): number {
  return (dot.get(y, x) + dot.get(y, x + 1) + dot.get(y + 1, x) + dot.get(y + 1, x + 1)) / 4;
}

/** A field of the same shape. `at` is the index into its data. */
export function mapField({ data, shape }: Field, valueOf: (value: number, at: number) => number): Field {
  const field = emptyField(...shape);
  for (let at = 0; at < data.length; at++) field.data[at] = valueOf(data[at], at);
  return field;
}

/** The slices of a field along its first axis, which share its data. */
export function levelsOf({ data, shape: [count, ...shape] }: Field): Field[] {
  const size = data.length / count;
  return Array.from({ length: count }, (_, k) => ndarray(data.subarray(k * size, (k + 1) * size), shape));
}

export function stacked(levels: Field[]): Field {
  const field = emptyField(levels.length, ...levels[0].shape);
  levels.forEach(({ data }, k) => field.data.set(data, k * data.length));
  return field;
}

/** A field's first value of the greatest size, and where it lies. A field without levels has only level 0. */
export function peakOf({ data, shape }: Field): Record<"value" | "level" | "y" | "x", number> {
  const at = data.reduce((best, value, n) => (Math.abs(value) > Math.abs(data[best]) ? n : best), 0);
  const [ny, nx] = shape.slice(-2);
  return { value: data[at], level: Math.floor(at / (ny * nx)), y: Math.floor(at / nx) % ny, x: at % nx };
}

import { contours } from "d3-contour";
import { geoIdentity, geoPath } from "d3-geo";
import type { Field } from "../cases/case.js";

/** Coarser fields are refined to about this many columns, so that their contours are smooth. */
const SMOOTH_COLUMNS = 80;

export interface Contour {
  value: number;
  /** The outline of the region at or above the value, as SVG path data. */
  path: string;
  /** The outline's closed rings, in pixels. */
  rings: number[][][];
}

/** Contours of a (y, x) field, in pixels from the top left, where each value fills a square of side `cell`. */
export function contoursOf(field: Field, thresholds: number[], cell: number): Contour[] {
  const [ny, nx] = field.shape;
  const factor = Math.ceil(SMOOTH_COLUMNS / nx);
  const scale = cell / factor;
  const path = geoPath(geoIdentity().scale(scale)).digits(1);
  const generator = contours().size([nx * factor, ny * factor]);
  const values = refine(field, factor);
  return thresholds.map((value) => {
    const region = generator.contour(values, value);
    const rings = region.coordinates.flat().map((ring) => ring.map(([x, y]) => [x * scale, y * scale]));
    return { value, path: path(region) ?? "", rings };
  });
}

/** The field at `factor` times the resolution, north row first. */
function refine(field: Field, factor: number): number[] {
  const [ny, nx] = field.shape;
  const row = (y: number): number[] => Array.from({ length: nx }, (_, x) => field.get(y, x));
  const rows = Array.from({ length: ny }, (_, y) => refineLine(row(ny - 1 - y), factor));
  const values = new Array<number>(ny * nx * factor ** 2).fill(0);
  for (let x = 0; x < nx * factor; x++) {
    const column = rows.map((refined) => refined[x]);
    refineLine(column, factor).forEach((value, y) => (values[y * nx * factor + x] = value));
  }
  return values;
}

/** Catmull–Rom interpolation to the centres of `factor` equal parts of each cell. */
function refineLine(values: number[], factor: number): number[] {
  const at = (i: number): number => values[Math.max(0, Math.min(values.length - 1, i))];
  const refined: number[] = [];
  for (let part = 0; part < values.length * factor; part++) {
    const position = (part + 0.5) / factor - 0.5;
    const i = Math.floor(position);
    const t = position - i;
    const [a, b, c, d] = [at(i - 1), at(i), at(i + 1), at(i + 2)];
    refined.push(b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))));
  }
  return refined;
}

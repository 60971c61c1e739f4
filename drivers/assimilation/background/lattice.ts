/**
 * Lays modes on a grid. Noise on a lattice, spread by exp(-r² / L²), has the correlation exp(-r² / 2L²). The lattice is
 * as coarse as L allows and runs past the domain's edges, so the work at a point does not depend on L.
 */
import ndarray from "ndarray";
import { REACH, type Axis, type Modes } from "../../../model/background/correlation.js";
import type { Domain } from "../../cases/case.js";
import { emptyField, field2 } from "../../cases/fields.js";
import { gaussian, type Mode } from "./statistics.js";

/** The distance between nodes, in lengths. Correlations then vary with place by about 0.001. */
const NODE_SPACING = 0.8;
/** In grid lengths. Neighbours are then as good as independent. */
const SHORTEST = 0.3;

/** Also gives where the next variable's lattices begin in the control vector. */
export function layModes(
  { ny, nx, spacing }: Domain,
  levels: number,
  modes: Mode[],
  start: number,
  taper: boolean,
): { laid: Modes; end: number } {
  const lengths = modes.map(({ length }) => Math.max(length / spacing, SHORTEST));
  const [rows, columns] = [ny - 1, nx - 1].map((points) => layAxis(points, lengths, taper));
  const offset = new Int32Array(modes.length);
  let end = start;
  for (let m = 0; m < modes.length; m++) {
    offset[m] = end;
    end += rows.nodes[m] * columns.nodes[m];
  }
  const profile = field2([modes.length, levels], (m, k) => modes[m].profile[k]);
  return { laid: { count: modes.length, profile, offset, rows, columns }, end };
}

function layAxis(points: number, lengths: number[], taper: boolean): Axis {
  const first = ndarray(new Int32Array(lengths.length * points), [lengths.length, points]);
  const weight = emptyField(lengths.length, REACH, points);
  lengths.forEach((length, m) => {
    const apart = Math.max(NODE_SPACING * length, 1);
    for (let j = 0; j < points; j++) {
      const node = Math.floor(j / apart);
      const distance = (n: number): number => j - (node + n + 1 - REACH / 2) * apart;
      const bell = Array.from({ length: REACH }, (_, n) => gaussian(distance(n), length / Math.SQRT2));
      const scale = (taper ? fading(j, points, length) : 1) / Math.hypot(...bell);
      first.set(m, j, node);
      bell.forEach((value, n) => weight.set(m, n, j, scale * value));
    }
  });
  const nodes = Int32Array.from(lengths, (_, m) => first.get(m, points - 1) + REACH);
  return { nodes, mostNodes: Math.max(0, ...nodes), first, weight };
}

/** sin(d / L) up to its crest, d from the edge. Of all tapers of ψ, this one keeps the variance of the wind along it. */
function fading(j: number, points: number, length: number): number {
  const width = Math.min((Math.PI / 2) * length, (points - 1) / 2);
  return Math.sin((Math.PI / 2) * Math.min(Math.min(j, points - 1 - j) / width, 1));
}

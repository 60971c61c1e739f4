/** Turns white noise into a field with given variances and correlations. */
import { add, zeros, type Const, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import type { NdArray } from "ndarray";
import type { Points } from "../grid.js";

/** The nodes of a lattice that reach one point, along one axis. */
export const REACH = 8;

/** Along one axis, point j of mode m takes weight(m, n, j) of the lattice's node first(m, j) + n. */
export interface Axis {
  nodes: Int32Array;
  mostNodes: Int;
  first: NdArray<Int32Array>;
  weight: Field3;
}

/** A variable is a sum of modes, each a vertical profile times a plane of unit variance with a length of its own. */
export interface Modes {
  count: Int;
  /** By (mode, level), in the variable's unit. */
  profile: Field2;
  /** Where each mode's lattice begins in the control vector. */
  offset: Int32Array;
  rows: Axis;
  columns: Axis;
}

export function correlated(cross: Const<Points>, modes: Const<Modes>, noise: Float64Array): Field3 {
  const { all, ny, nx } = cross;
  const levels = modes.profile.shape[1];
  const stripes = zeros(modes.count, modes.rows.mostNodes, nx);
  const planes = zeros(modes.count, ny, nx);
  const field = zeros(levels, ny, nx);
  spreadEastward(cross, modes, noise, stripes);
  spreadNorthward(cross, modes, stripes, planes);
  for (let y = all.south; y < all.north; y++) {
    for (let k = 0; k < levels; k++) {
      for (let m = 0; m < modes.count; m++) {
        for (let x = all.west; x < all.east; x++) add(field, k, y, x, modes.profile.get(m, k) * planes.get(m, y, x));
      }
    }
  }
  return field;
}

function spreadEastward(cross: Const<Points>, modes: Const<Modes>, noise: Float64Array, stripes: Field3): void {
  const { all } = cross;
  const { rows, columns } = modes;
  for (let m = 0; m < modes.count; m++) {
    for (let row = 0; row < rows.nodes[m]; row++) {
      const start = modes.offset[m] + row * columns.nodes[m];
      for (let x = all.west; x < all.east; x++) {
        const first = start + columns.first.get(m, x);
        let sum = 0;
        for (let n = 0; n < REACH; n++) sum += columns.weight.get(m, n, x) * noise[first + n];
        stripes.set(m, row, x, sum);
      }
    }
  }
}

function spreadNorthward(cross: Const<Points>, modes: Const<Modes>, stripes: Field3, planes: Field3): void {
  const { all } = cross;
  const { first, weight } = modes.rows;
  for (let m = 0; m < modes.count; m++) {
    for (let y = all.south; y < all.north; y++) {
      for (let n = 0; n < REACH; n++) {
        const row = first.get(m, y) + n;
        for (let x = all.west; x < all.east; x++) add(planes, m, y, x, weight.get(m, n, y) * stripes.get(m, row, x));
      }
    }
  }
}

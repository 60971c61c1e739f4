import type { Const, Field3 } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import type { Fields } from "../state.js";
import { inNearRow, inward } from "./rings.js";

/** Where the prescribed wind on ring 1 blows outward, the working winds u, v take their inner neighbours' values. */
export function openOutflow(grid: Const<Grid>, prescribed: Fields, u: Field3, v: Field3): void {
  const { all, ny, nx } = grid.dot;
  const { ring1 } = grid.dot.frame;
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < grid.nz; k++) {
        for (let x = ring1.west[s]; x < ring1.east[s]; x++) {
          // At a corner, the way leads first along the western or eastern side.
          const dy = inward(y, ny) * prescribed.v.get(k, y, x) < 0 ? inward(y, ny) : 0;
          const dx = inward(x, nx) * inNearRow(prescribed.u, k, y, dy, x) < 0 ? inward(x, nx) : 0;
          u.set(k, y, x, inNearRow(prescribed.u, k, y, dy, x + dx));
          v.set(k, y, x, inNearRow(prescribed.v, k, y, dy, x + dx));
        }
      }
    }
  }
}

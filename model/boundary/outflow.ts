import type { Const, Field3 } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import type { Fields } from "../state.js";

/** Where the prescribed wind on ring 1 blows outward, replaces the working winds u, v by their inner neighbours. */
export function openOutflow(grid: Const<Grid>, prescribed: Fields, u: Field3, v: Field3): void {
  const { sides } = grid;
  for (let k = 0; k < grid.nz; k++) {
    for (let i = 0; i < sides.size; i++) {
      const y = sides.y[i];
      const x = sides.x[i];
      const dy = sides.inwardY[i];
      const dx = sides.inwardX[i];
      if (dx * prescribed.u.get(k, y, x) + dy * prescribed.v.get(k, y, x) < 0) {
        u.set(k, y, x, u.get(k, y + dy, x + dx));
        v.set(k, y, x, v.get(k, y + dy, x + dx));
      }
    }
  }
}

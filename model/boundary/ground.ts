import type { Const, Int } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import { meanAtCross } from "../operators.js";
import type { Fields } from "../state.js";

/** w at the ground, where the lowest layer's wind follows the terrain, m/s. */
export function groundW(grid: Const<Grid>, fields: Fields, y: Int, x: Int): number {
  const lowest = grid.nz - 1;
  return (
    grid.terrainSlopeX.get(y, x) * meanAtCross(fields.u, lowest, y, x) +
    grid.terrainSlopeY.get(y, x) * meanAtCross(fields.v, lowest, y, x)
  );
}

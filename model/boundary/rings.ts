import type { Const, Int } from "mm5-adjoint/kernel";
import type { Points } from "../grid.js";

/** The ring on which a point lies: 1 at the edge of the domain, and counting inward. */
export function ringOf(points: Const<Points>, y: Int, x: Int): Int {
  return 1 + Math.min(Math.min(y, points.ny - 1 - y), Math.min(x, points.nx - 1 - x));
}

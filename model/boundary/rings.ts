import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import type { Points } from "../grid.js";

/** The ring on which a point lies: 1 at the edge of the domain, and counting inward. */
export function ringOf(points: Const<Pick<Points, "ny" | "nx">>, y: Int, x: Int): Int {
  return 1 + Math.min(Math.min(y, points.ny - 1 - y), Math.min(x, points.nx - 1 - x));
}

/** The step along an axis, -1, 0 or 1, that leads off its ends. */
export function inward(index: Int, extent: Int): Int {
  return index === 0 ? 1 : index === extent - 1 ? -1 : 0;
}

/** a at (k, y + dy, x), for dy of -1, 0 or 1. Spelt out, so that the compiler sees how far a row's work reaches. */
export function inNearRow(a: Field3, k: Int, y: Int, dy: Int, x: Int): number {
  return dy > 0 ? a.get(k, y + 1, x) : dy < 0 ? a.get(k, y - 1, x) : a.get(k, y, x);
}

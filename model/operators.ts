/** Means and differences at one point of the B grid, and the plainest operations on whole fields. */
import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import type { Box, Levels } from "./grid.js";

/** The mean of a cross field's four values around a dot. */
export function meanAtDot(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y - 1, x - 1) + a.get(k, y - 1, x) + a.get(k, y, x - 1) + a.get(k, y, x));
}

/** The mean of a dot field's four values around a cross. */
export function meanAtCross(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y, x) + a.get(k, y, x + 1) + a.get(k, y + 1, x) + a.get(k, y + 1, x + 1));
}

/** The change of a cross field over one cell, eastward and northward, at a dot. */
export function deltaXAtDot(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.5 * (a.get(k, y - 1, x) - a.get(k, y - 1, x - 1) + a.get(k, y, x) - a.get(k, y, x - 1));
}

export function deltaYAtDot(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.5 * (a.get(k, y, x - 1) - a.get(k, y - 1, x - 1) + a.get(k, y, x) - a.get(k, y - 1, x));
}

/** The change of a dot field over one cell, eastward and northward, at a cross. */
export function deltaXAtCross(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.5 * (a.get(k, y, x + 1) - a.get(k, y, x) + a.get(k, y + 1, x + 1) - a.get(k, y + 1, x));
}

export function deltaYAtCross(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.5 * (a.get(k, y + 1, x) - a.get(k, y, x) + a.get(k, y + 1, x + 1) - a.get(k, y, x + 1));
}

/** The sum of the four nearest values on the same grid. */
export function neighbourSum(a: Field3, k: Int, y: Int, x: Int): number {
  return a.get(k, y, x - 1) + a.get(k, y, x + 1) + a.get(k, y - 1, x) + a.get(k, y + 1, x);
}

/** A layer field on interface k, linear in σ. */
export function atInterface(levels: Const<Levels>, a: Field3, k: Int, y: Int, x: Int): number {
  const upper = levels.upperWeight.get(k);
  return upper * a.get(k - 1, y, x) + (1 - upper) * a.get(k, y, x);
}

/** An interface field in layer k. */
export function inLayer(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.5 * (a.get(k, y, x) + a.get(k + 1, y, x));
}

export function copyField(box: Const<Box>, levelCount: Int, from: Field3, to: Field3): void {
  for (let k = 0; k < levelCount; k++) {
    for (let y = box.south; y < box.north; y++) {
      for (let x = box.west; x < box.east; x++) to.set(k, y, x, from.get(k, y, x));
    }
  }
}

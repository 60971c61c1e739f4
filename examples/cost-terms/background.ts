/** A penalty for `mm5ad 4dvar --cost`: it holds the initial temperature near the guess's. */
import type { Const, Fields, Geography, Weather } from "mm5-adjoint/model";

export const MINUTES = [0];

/** The assumed error of the guess, K. */
const ERROR = 2;

export function background(weather: Weather, grid: Geography, guess: Const<Fields>): number {
  const { all } = grid.cross;
  let sum = 0;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) sum += ((weather.t.get(k, y, x) - guess.t.get(k, y, x)) / ERROR) ** 2;
    }
  }
  return sum / 2;
}

/** The columns' equations are linear, so the radiative top adds to their solution under a lid a fixed response to its w. */
import { add, zeros, type Const, type Field2, type Field3 } from "mm5-adjoint/kernel";
import { findTopW } from "../../boundary/radiative-top.js";
import type { Grid } from "../../grid.js";
import type { Fields, Options } from "../../state.js";
import { changeByW, type AcousticCoefficients, type ShortStep } from "./coefficients.js";

/** What a new w of 1 m/s at the top does to each column in a short step. Under a lid it has no levels. */
export interface TopResponse {
  w: Field3;
  pp: Field3;
}

export function zeroTopResponse(grid: Const<Grid>, options: Const<Options>): TopResponse {
  const { nz, cross } = grid;
  return {
    w: zeros(options.radiativeTop ? nz + 1 : 0, cross.ny, cross.nx),
    pp: zeros(options.radiativeTop ? nz : 0, cross.ny, cross.nx),
  };
}

export function findTopResponse(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  response: TopResponse,
): void {
  const { inner } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) response.w.set(0, y, x, 1);
    for (let k = 0; k < grid.nz; k++) {
      for (let x = inner.west; x < inner.east; x++) {
        response.w.set(k + 1, y, x, coefficients.coupling.get(k + 1, y, x) * response.w.get(k, y, x));
        response.pp.set(k, y, x, short.newWeight * changeByW(coefficients, response.w, k, y, x));
      }
    }
  }
}

/** Corrects a short step that was taken under a lid. */
export function openTop(
  grid: Const<Grid>,
  short: ShortStep,
  weights: Field2,
  response: TopResponse,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { inner, ny, nx } = grid.cross;
  const topW = zeros(ny, nx);
  findTopW(grid, weights, fields.pp, topW);
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const change = response.pp.get(k, y, x) * topW.get(y, x);
        add(fields.w, k, y, x, response.w.get(k, y, x) * topW.get(y, x));
        add(fields.pp, k, y, x, change);
        add(dampedPressure, k, y, x, (1 + short.divergenceDamping) * change);
      }
    }
  }
}

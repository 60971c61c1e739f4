/** The implicit half of a short step, which solves for w and p' in each column. coefficients.ts gives the equations. */
import { zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { groundW } from "../../boundary/ground.js";
import type { Grid } from "../../grid.js";
import type { Fields } from "../../state.js";
import type { AcousticCoefficients, ShortStep } from "./coefficients.js";

/** The work of one short step. */
export interface Columns {
  /** Dh, from the new winds, s-1. */
  divergence: Field3;
  /** The acoustic change of p' from all but the new w, Pa. */
  explicitChange: Field3;
  /** The off-centred pressure p~, but for the share of the new w, Pa. */
  knownPressure: Field3;
  /** w[k] - coupling[k] w[k - 1] of the solution, m/s. At the top it is w itself, and stays zero under a rigid lid. */
  offset: Field3;
}

export function zeroColumns(grid: Const<Grid>): Columns {
  const { nz, cross } = grid;
  return {
    divergence: zeros(nz, cross.ny, cross.nx),
    explicitChange: zeros(nz, cross.ny, cross.nx),
    knownPressure: zeros(nz, cross.ny, cross.nx),
    offset: zeros(nz + 1, cross.ny, cross.nx),
  };
}

export function findExplicitChange(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  columns: Columns,
): void {
  const { inner } = grid.cross;
  const oldWeight = 1 - short.newWeight;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const change =
          oldWeight * changeByW(coefficients, fields.w, k, y, x) - // vertical motion
          coefficients.stiffness.get(k, y, x) * columns.divergence.get(k, y, x); // horizontal expansion
        const slowChange = short.seconds * tendency.pp.get(k, y, x);
        columns.explicitChange.set(k, y, x, change);
        columns.knownPressure.set(k, y, x, fields.pp.get(k, y, x) + short.newWeight * (slowChange + change));
      }
    }
  }
}

/** Elimination, from the ground up. */
export function sweepUp(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  columns: Columns,
): void {
  const { nz } = grid;
  const { inner } = grid.cross;
  const { pAbove, pBelow, wBelow, pivotInverse } = coefficients;
  const { knownPressure, offset } = columns;
  const implicit = short.newWeight * short.newWeight;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) offset.set(nz, y, x, groundW(grid, fields, y, x));
    for (let k = nz - 1; k > 0; k--) {
      for (let x = inner.west; x < inner.east; x++) {
        const pressureBelow = knownPressure.get(k, y, x) + implicit * wBelow.get(k, y, x) * offset.get(k + 1, y, x);
        const known =
          fields.w.get(k, y, x) +
          short.seconds * tendency.w.get(k, y, x) +
          pAbove.get(k, y, x) * knownPressure.get(k - 1, y, x) +
          pBelow.get(k, y, x) * pressureBelow;
        offset.set(k, y, x, known * pivotInverse.get(k, y, x));
      }
    }
  }
}

/** Substitution, from the top down, which gives the new w. */
export function sweepDown(grid: Const<Grid>, coupling: Field3, offset: Field3, w: Field3): void {
  const { inner } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) w.set(0, y, x, offset.get(0, y, x));
    for (let k = 1; k < grid.nz + 1; k++) {
      for (let x = inner.west; x < inner.east; x++) {
        w.set(k, y, x, coupling.get(k, y, x) * w.get(k - 1, y, x) + offset.get(k, y, x));
      }
    }
  }
}

/**
 * Completes p' with the new w. The next short step's winds feel `dampedPressure`, in which the acoustic part of
 * this change is carried a little further: that damps divergence. On ring 1 only the slow tendency acts.
 */
export function updatePressure(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  columns: Columns,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { all } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const acoustic =
          columns.explicitChange.get(k, y, x) + short.newWeight * changeByW(coefficients, fields.w, k, y, x);
        const pp = fields.pp.get(k, y, x) + short.seconds * tendency.pp.get(k, y, x) + acoustic;
        fields.pp.set(k, y, x, pp);
        dampedPressure.set(k, y, x, pp + short.divergenceDamping * acoustic);
      }
    }
  }
}

function changeByW(coefficients: AcousticCoefficients, w: Field3, k: Int, y: Int, x: Int): number {
  return coefficients.wAbove.get(k, y, x) * w.get(k, y, x) + coefficients.wBelow.get(k, y, x) * w.get(k + 1, y, x);
}

/**
 * The implicit half of a short step, which solves for w and p' in each column under a lid. coefficients.ts gives the
 * equations. One row of columns is solved at a time, so that the work arrays stay in the cache.
 */
import { zeros, type Const, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import { groundW } from "../../boundary/ground.js";
import type { Grid } from "../../grid.js";
import type { Fields } from "../../state.js";
import { changeByW, type AcousticCoefficients, type ShortStep } from "./coefficients.js";
import { findRowDivergence } from "./horizontal.js";

/** The work on one row, by (level, x). */
interface Row {
  y: Int;
  /** Dh, from the new winds, s-1. */
  divergence: Field2;
  /** The acoustic change of p' from all but the new w, Pa. */
  explicitChange: Field2;
  /** The off-centred pressure p~, but for the share of the new w, Pa. */
  knownPressure: Field2;
  /** w[k] - coupling[k] w[k - 1] of the solution, m/s. */
  offset: Field2;
}

export function solveColumns(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { nz } = grid;
  const { inner, nx } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    const row: Row = {
      y,
      divergence: zeros(nz, nx),
      explicitChange: zeros(nz, nx),
      knownPressure: zeros(nz, nx),
      offset: zeros(nz + 1, nx),
    };
    findRowDivergence(grid, fields, y, row.divergence);
    findExplicitChange(grid, short, coefficients, tendency, fields, row);
    sweepUp(grid, short, coefficients, tendency, fields, row);
    sweepDown(grid, coefficients.coupling, row, fields.w);
    updatePressure(grid, short, coefficients, tendency, row, fields, dampedPressure);
  }
}

function findExplicitChange(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  row: Row,
): void {
  const { inner } = grid.cross;
  const { y } = row;
  const oldWeight = 1 - short.newWeight;
  for (let k = 0; k < grid.nz; k++) {
    for (let x = inner.west; x < inner.east; x++) {
      const change =
        oldWeight * changeByW(coefficients, fields.w, k, y, x) - // vertical motion
        coefficients.stiffness.get(k, y, x) * row.divergence.get(k, x); // horizontal expansion
      const slowChange = short.seconds * tendency.pp.get(k, y, x);
      row.explicitChange.set(k, x, change);
      row.knownPressure.set(k, x, fields.pp.get(k, y, x) + short.newWeight * (slowChange + change));
    }
  }
}

/** Elimination, from the ground up. */
function sweepUp(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  fields: Fields,
  row: Row,
): void {
  const { nz } = grid;
  const { inner } = grid.cross;
  const { pAbove, pBelow, wBelow, pivotInverse } = coefficients;
  const { y, knownPressure, offset } = row;
  const implicit = short.newWeight * short.newWeight;
  for (let x = inner.west; x < inner.east; x++) offset.set(nz, x, groundW(grid, fields, y, x));
  for (let k = nz - 1; k > 0; k--) {
    for (let x = inner.west; x < inner.east; x++) {
      const pressureBelow = knownPressure.get(k, x) + implicit * wBelow.get(k, y, x) * offset.get(k + 1, x);
      const known =
        fields.w.get(k, y, x) +
        short.seconds * tendency.w.get(k, y, x) +
        pAbove.get(k, y, x) * knownPressure.get(k - 1, x) +
        pBelow.get(k, y, x) * pressureBelow;
      offset.set(k, x, known * pivotInverse.get(k, y, x));
    }
  }
}

/** Substitution, from the lid down, which gives the new w. */
function sweepDown(grid: Const<Grid>, coupling: Field3, row: Row, w: Field3): void {
  const { inner } = grid.cross;
  const { y, offset } = row;
  for (let x = inner.west; x < inner.east; x++) w.set(0, y, x, 0);
  for (let k = 1; k < grid.nz + 1; k++) {
    for (let x = inner.west; x < inner.east; x++) {
      w.set(k, y, x, coupling.get(k, y, x) * w.get(k - 1, y, x) + offset.get(k, x));
    }
  }
}

/**
 * Completes p' with the new w. The next short step's winds feel `dampedPressure`, in which the acoustic part of
 * this change is carried a little further: that damps divergence.
 */
function updatePressure(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  row: Row,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { inner } = grid.cross;
  const { y } = row;
  for (let k = 0; k < grid.nz; k++) {
    for (let x = inner.west; x < inner.east; x++) {
      const acoustic = row.explicitChange.get(k, x) + short.newWeight * changeByW(coefficients, fields.w, k, y, x);
      const pp = fields.pp.get(k, y, x) + short.seconds * tendency.pp.get(k, y, x) + acoustic;
      fields.pp.set(k, y, x, pp);
      dampedPressure.set(k, y, x, pp + short.divergenceDamping * acoustic);
    }
  }
}

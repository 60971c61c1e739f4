/** The implicit half of a short step, which solves for w and p' in each column under a lid. coefficients.ts gives the equations. */
import { zeros, type Const, type Field2, type Field3 } from "mm5-adjoint/kernel";
import { groundW } from "../../boundary/ground.js";
import type { Grid } from "../../grid.js";
import type { Fields } from "../../state.js";
import { changeByW, type AcousticCoefficients, type ShortStep } from "./coefficients.js";

/** `divergence` is Dh of the new winds. */
export function solveColumns(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  divergence: Field3,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { nz } = grid;
  const { ny, nx } = grid.cross;
  const ground = zeros(ny, nx);
  const knownPressure = zeros(nz, ny, nx);
  const offset = zeros(nz + 1, ny, nx);
  const centredW = zeros(nz + 1, ny, nx);
  findGroundW(grid, fields, ground);
  findKnownPressure(grid, short, coefficients, tendency, divergence, fields, knownPressure);
  sweepUp(grid, short, coefficients, tendency, fields.w, ground, knownPressure, offset);
  sweepDown(grid, short, coefficients, fields, offset, centredW);
  completeStep(grid, short, coefficients, tendency, divergence, centredW, fields, dampedPressure);
}

function findGroundW(grid: Const<Grid>, fields: Fields, ground: Field2): void {
  const { inner } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) ground.set(y, x, groundW(grid, fields, y, x));
  }
}

/** p~, but for the share of w~, Pa. */
function findKnownPressure(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  divergence: Field3,
  fields: Fields,
  knownPressure: Field3,
): void {
  const { inner } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const expansion = coefficients.stiffness.get(k, y, x) * divergence.get(k, y, x);
        const change = short.seconds * tendency.pp.get(k, y, x) - expansion;
        knownPressure.set(k, y, x, fields.pp.get(k, y, x) + short.newWeight * change);
      }
    }
  }
}

/** Elimination, from the ground up. */
function sweepUp(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  w: Field3,
  ground: Field2,
  knownPressure: Field3,
  offset: Field3,
): void {
  const { nz } = grid;
  const { inner } = grid.cross;
  const { pAbove, pBelow, wBelow, pivotInverse, spongeRates } = coefficients;
  const { seconds, newWeight } = short;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) {
      offset.set(nz, y, x, newWeight * ground.get(y, x) + (1 - newWeight) * w.get(nz, y, x));
    }
    for (let k = nz - 1; k > 0; k--) {
      const persistence = 1 + (1 - newWeight) * seconds * spongeRates[k];
      for (let x = inner.west; x < inner.east; x++) {
        const pressureBelow = knownPressure.get(k, y, x) + newWeight * wBelow.get(k, y, x) * offset.get(k + 1, y, x);
        const push =
          seconds * tendency.w.get(k, y, x) +
          pAbove.get(k, y, x) * knownPressure.get(k - 1, y, x) +
          pBelow.get(k, y, x) * pressureBelow;
        offset.set(k, y, x, (persistence * w.get(k, y, x) + newWeight * push) * pivotInverse.get(k, y, x));
      }
    }
  }
}

/** Substitution, from the lid down, which gives w~. */
function sweepDown(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  fields: Fields,
  offset: Field3,
  centredW: Field3,
): void {
  const { inner } = grid.cross;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) centredW.set(0, y, x, (1 - short.newWeight) * fields.w.get(0, y, x));
    for (let k = 1; k < grid.nz + 1; k++) {
      for (let x = inner.west; x < inner.east; x++) {
        centredW.set(k, y, x, coefficients.coupling.get(k, y, x) * centredW.get(k - 1, y, x) + offset.get(k, y, x));
      }
    }
  }
}

/**
 * The new w and p'. The next short step's winds feel `dampedPressure`, in which the acoustic part of the change is
 * carried a little further: that damps divergence. On ring 1 the coefficients are zero, so only the slow tendency acts.
 */
function completeStep(
  grid: Const<Grid>,
  short: ShortStep,
  coefficients: AcousticCoefficients,
  tendency: Fields,
  divergence: Field3,
  centredW: Field3,
  fields: Fields,
  dampedPressure: Field3,
): void {
  const { all } = grid.cross;
  const { w } = fields;
  const overshoot = 1 / short.newWeight - 1;
  for (let y = all.south; y < all.north; y++) for (let x = all.west; x < all.east; x++) w.set(0, y, x, 0);
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const acoustic =
          changeByW(coefficients, centredW, k, y, x) - // vertical motion
          coefficients.stiffness.get(k, y, x) * divergence.get(k, y, x); // horizontal expansion
        const pp = fields.pp.get(k, y, x) + short.seconds * tendency.pp.get(k, y, x) + acoustic;
        const centred = centredW.get(k + 1, y, x);
        fields.pp.set(k, y, x, pp);
        dampedPressure.set(k, y, x, pp + short.divergenceDamping * acoustic);
        w.set(k + 1, y, x, centred + overshoot * (centred - w.get(k + 1, y, x)));
      }
    }
  }
}

/**
 * What stays fixed over the short steps of one long step. In each column they solve
 *
 *     p'[k]new = p'[k] + δτ (Sp - γ p Dh) + wAbove[k] w~[k] + wBelow[k] w~[k + 1]
 *     w[k]new  = w[k] + δτ Sw + pAbove[k] p~[k - 1] + pBelow[k] p~[k] - δτ r[k] w[k]new
 *
 * where a~ = newWeight a_new + (1 - newWeight) a, and r is the upper sponge's rate. Eliminating p~ leaves a
 * tridiagonal system for w~, which is factorised here as w~[k] = coupling[k] w~[k - 1] + offset[k]. Only the offsets
 * change between short steps.
 */
import { zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { GAMMA, GRAVITY, R_DRY } from "../../constants.js";
import type { Grid } from "../../grid.js";
import { meanAtDot } from "../../operators.js";
import type { Fields } from "../../state.js";
import type { Air } from "../air.js";

export interface ShortStep {
  /** δτ, s. */
  seconds: Const<number>;
  /** (1 + β) / 2, for the off-centring β. */
  newWeight: number;
  /** ξ */
  divergenceDamping: number;
}

export interface AcousticCoefficients {
  /** δτ m / ρ, at dots. */
  windResponse: Field3;
  /** δτ γ p, in layers. */
  stiffness: Field3;
  /** The change of p' in a layer for unit w on the interface above it, and below it. */
  wAbove: Field3;
  wBelow: Field3;
  /** The change of w on an interface for unit p' in the layer above it, and below it. */
  pAbove: Field3;
  pBelow: Field3;
  /** On interfaces: the inverse of the diagonal after elimination from the ground up, and the factor above. */
  pivotInverse: Field3;
  coupling: Field3;
  /** r, on the interfaces between layers, s-1. */
  spongeRates: Float64Array;
}

export function zeroAcousticCoefficients(grid: Const<Grid>): AcousticCoefficients {
  const { nz, dot, cross } = grid;
  return {
    windResponse: zeros(nz, dot.ny, dot.nx),
    stiffness: zeros(nz, cross.ny, cross.nx),
    wAbove: zeros(nz, cross.ny, cross.nx),
    wBelow: zeros(nz, cross.ny, cross.nx),
    pAbove: zeros(nz, cross.ny, cross.nx),
    pBelow: zeros(nz, cross.ny, cross.nx),
    pivotInverse: zeros(nz, cross.ny, cross.nx),
    coupling: zeros(nz + 1, cross.ny, cross.nx),
    spongeRates: new Float64Array(nz),
  };
}

/** Takes the sponge's rates as it finds them. */
export function findAcousticCoefficients(
  grid: Const<Grid>,
  short: ShortStep,
  now: Fields,
  air: Air,
  coefficients: AcousticCoefficients,
): void {
  findWindResponse(grid, short.seconds, air, coefficients.windResponse);
  findPressureResponse(grid, short.seconds, now, coefficients);
  findVerticalResponse(grid, short.seconds, air, coefficients);
  factorise(grid, short, coefficients);
}

/** The change of p' in layer k that w would make in a short step, Pa. */
export function changeByW(coefficients: AcousticCoefficients, w: Field3, k: Int, y: Int, x: Int): number {
  return coefficients.wAbove.get(k, y, x) * w.get(k, y, x) + coefficients.wBelow.get(k, y, x) * w.get(k + 1, y, x);
}

function findWindResponse(grid: Const<Grid>, seconds: Const<number>, air: Air, response: Field3): void {
  const { inner, mapFactor } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        response.set(k, y, x, (seconds * mapFactor.get(y, x)) / meanAtDot(air.density, k, y, x));
      }
    }
  }
}

/** ∂p'/∂t = ρ0 g (w + γ p ∂w/∂p0) + ... */
function findPressureResponse(
  grid: Const<Grid>,
  seconds: Const<number>,
  now: Fields,
  coefficients: AcousticCoefficients,
): void {
  const { levels, reference } = grid;
  const { inner, pStarInverse } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const stiffness = seconds * GAMMA * (reference.pressure.get(k, y, x) + now.pp.get(k, y, x));
        const weight = GRAVITY * reference.density.get(k, y, x);
        const squeezing = stiffness * levels.thicknessInverse.get(k) * pStarInverse.get(y, x);
        coefficients.stiffness.set(k, y, x, stiffness);
        coefficients.wAbove.set(k, y, x, weight * (0.5 * seconds - squeezing));
        coefficients.wBelow.set(k, y, x, weight * (0.5 * seconds + squeezing));
      }
    }
  }
}

/** ∂w/∂t = g (ρ0 / ρ) [∂p'/∂p0 - T0 p' / (γ T p0)] + ... */
function findVerticalResponse(
  grid: Const<Grid>,
  seconds: Const<number>,
  air: Air,
  coefficients: AcousticCoefficients,
): void {
  const { levels } = grid;
  const { inner, pStarInverse } = grid.cross;
  for (let k = 1; k < grid.nz; k++) {
    const upper = levels.upperWeight.get(k);
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const impulse = seconds * GRAVITY * air.densityRatio.get(k, y, x);
        const gradient = levels.spacingInverse.get(k) * pStarInverse.get(y, x);
        coefficients.pAbove.set(k, y, x, -impulse * (gradient + upper * compressibility(grid, air, k - 1, y, x)));
        coefficients.pBelow.set(k, y, x, impulse * (gradient - (1 - upper) * compressibility(grid, air, k, y, x)));
      }
    }
  }
}

/** T0 / (γ T p0), Pa-1. */
function compressibility(grid: Const<Grid>, air: Air, k: Int, y: Int, x: Int): number {
  return (1 / (GAMMA * R_DRY)) * grid.reference.densityInverse.get(k, y, x) * air.temperatureInverse.get(k, y, x);
}

function factorise(grid: Const<Grid>, short: ShortStep, coefficients: AcousticCoefficients): void {
  const { inner } = grid.cross;
  const { wAbove, wBelow, pAbove, pBelow, pivotInverse, coupling, spongeRates } = coefficients;
  const implicit = short.newWeight * short.newWeight;
  for (let y = inner.south; y < inner.north; y++) {
    for (let k = grid.nz - 1; k > 0; k--) {
      const inertia = 1 + short.seconds * spongeRates[k];
      for (let x = inner.west; x < inner.east; x++) {
        const throughAbove = pAbove.get(k, y, x) * wBelow.get(k - 1, y, x);
        const throughBelow =
          pBelow.get(k, y, x) * (wAbove.get(k, y, x) + wBelow.get(k, y, x) * coupling.get(k + 1, y, x));
        const inverse = 1 / (inertia - implicit * (throughAbove + throughBelow));
        pivotInverse.set(k, y, x, inverse);
        coupling.set(k, y, x, implicit * pAbove.get(k, y, x) * wAbove.get(k - 1, y, x) * inverse);
      }
    }
  }
}

/** The explicit half of a short step: the pressure gradient moves the winds, and their divergence follows. */
import { add, zeros, type Const, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import { deltaXAtDot, deltaYAtDot, meanAtCross } from "../../operators.js";
import type { Fields } from "../../state.js";
import { slopeCrossing } from "../flow.js";

/** ∂u/∂t = Su - (m / ρ) [∂P/∂x - (∂p0/∂x) ∂P/∂p0], and likewise v: the gradient of P is at constant height. */
export function advanceWinds(
  grid: Const<Grid>,
  seconds: Const<number>,
  response: Field3,
  pressure: Field3,
  tendency: Fields,
  fields: Fields,
): void {
  const { nz, dot, cross, levels } = grid;
  const { inner } = dot;
  const perMetre = 1 / grid.spacing;
  for (let k = 0; k < nz; k++) {
    const above = Math.max(k - 1, 0);
    const below = Math.min(k + 1, nz - 1);
    const scale = levels.sigma.get(k) * levels.centredInverse.get(k);
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const vertical = scale * differenceAtDot(cross.pStarInverse, pressure, below, above, y, x); // σ ∂P/∂p0
        const gradientX = perMetre * deltaXAtDot(pressure, k, y, x) - dot.slopeX.get(y, x) * vertical;
        const gradientY = perMetre * deltaYAtDot(pressure, k, y, x) - dot.slopeY.get(y, x) * vertical;
        add(fields.u, k, y, x, seconds * tendency.u.get(k, y, x) - response.get(k, y, x) * gradientX);
        add(fields.v, k, y, x, seconds * tendency.v.get(k, y, x) - response.get(k, y, x) * gradientY);
      }
    }
  }
}

/** The mean around a dot of weight (a[below] - a[above]). */
function differenceAtDot(weight: Const<Field2>, a: Field3, below: Int, above: Int, y: Int, x: Int): number {
  const southWest = weight.get(y - 1, x - 1) * (a.get(below, y - 1, x - 1) - a.get(above, y - 1, x - 1));
  const southEast = weight.get(y - 1, x) * (a.get(below, y - 1, x) - a.get(above, y - 1, x));
  const northWest = weight.get(y, x - 1) * (a.get(below, y, x - 1) - a.get(above, y, x - 1));
  const northEast = weight.get(y, x) * (a.get(below, y, x) - a.get(above, y, x));
  return 0.25 * (southWest + southEast + northWest + northEast);
}

/**
 * Dh = m² [∂(u/m)/∂x + ∂(v/m)/∂y] - m [(∂p0/∂x) ∂u/∂p0 + (∂p0/∂y) ∂v/∂p0]: the divergence at constant height
 * at crosses, s-1.
 */
export function findLevelDivergence(grid: Const<Grid>, fields: Fields, divergence: Field3): void {
  const { nz, dot, cross, levels } = grid;
  const { inner } = cross;
  const { u, v } = fields;
  const perMetre = 1 / grid.spacing;

  const crossing = zeros(nz, cross.ny, cross.nx);
  for (let k = 0; k < nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const m = cross.mapFactor.get(y, x);
        const alongSigma = perMetre * m * m * cornerOutflow(dot.mapFactorInverse, fields, k, y, x);
        crossing.set(k, y, x, slopeCrossing(cross, meanAtCross(u, k, y, x), meanAtCross(v, k, y, x), y, x));
        divergence.set(k, y, x, alongSigma);
      }
    }
  }

  for (let k = 0; k < nz; k++) {
    const above = Math.max(k - 1, 0);
    const below = Math.min(k + 1, nz - 1);
    // Free slip: no shear at the top and the ground, which halves the one-sided difference there.
    const scale = 0.5 * (below - above) * levels.sigma.get(k) * levels.centredInverse.get(k);
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        add(divergence, k, y, x, scale * (crossing.get(above, y, x) - crossing.get(below, y, x)));
      }
    }
  }
}

/** Δ [∂(su)/∂x + ∂(sv)/∂y] at a cross, for a scale s at dots. */
function cornerOutflow(scale: Const<Field2>, fields: Fields, k: Int, y: Int, x: Int): number {
  const { u, v } = fields;
  const northEast = scale.get(y + 1, x + 1) * (u.get(k, y + 1, x + 1) + v.get(k, y + 1, x + 1));
  const southEast = scale.get(y, x + 1) * (u.get(k, y, x + 1) - v.get(k, y, x + 1));
  const northWest = scale.get(y + 1, x) * (v.get(k, y + 1, x) - u.get(k, y + 1, x));
  const southWest = scale.get(y, x) * (-u.get(k, y, x) - v.get(k, y, x));
  return 0.5 * (northEast + southEast + northWest + southWest);
}

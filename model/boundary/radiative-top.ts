/**
 * Klemp and Durran's condition, which lets gravity waves out: w = K p' / (ρ N) at the top, for each horizontal
 * wavenumber K. A short step gives the top layer p' = Y + Z w, where Y is its pressure under a lid. So
 * w = K Y / (ρ N - Z K), which is applied as a convolution of Y.
 */
import { add, zeros, type Const, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import { CP_DRY, GRAVITY } from "../constants.js";
import type { Grid } from "../grid.js";
import { ringOf } from "./rings.js";

/** The convolution reaches this many points each way, and so knows waves of up to twice as many. */
const REACH = 6;
/** The points along each side of the convolution. */
export const TOP_STENCIL = 2 * REACH + 1;
/** The top is a lid on the outer rings, and opens over the next few. */
const CLOSED_RINGS = 4;
const OPENING_RINGS = 4;

/** The convolution's weights, m s-1 Pa-1, from the domain means of ρ N, of 1 / m and of Z, which is `response` at k = 0. */
export function findTopWeights(grid: Const<Grid>, density: Field3, t: Field3, response: Field3, weights: Field2): void {
  const { inner, mapFactorInverse } = grid.cross;
  const share = 1 / ((inner.north - inner.south) * (inner.east - inner.west));
  let impedance = 0;
  let meanResponse = 0;
  let trueSpacing = 0;
  for (let y = inner.south; y < inner.north; y++) {
    for (let x = inner.west; x < inner.east; x++) {
      const isothermalFrequency = GRAVITY / Math.sqrt(CP_DRY * t.get(0, y, x));
      impedance += share * density.get(0, y, x) * isothermalFrequency;
      meanResponse += share * response.get(0, y, x);
      trueSpacing += share * grid.spacing * mapFactorInverse.get(y, x);
    }
  }

  const gain = zeros(REACH + 1, REACH + 1);
  for (let l = 0; l <= REACH; l++) {
    for (let k = 0; k <= REACH; k++) {
      const wavenumber = gridWavenumber(k, l) / trueSpacing;
      gain.set(l, k, wavenumber / (impedance - meanResponse * wavenumber));
    }
  }
  for (let r = 0; r < TOP_STENCIL; r++) {
    for (let s = 0; s < TOP_STENCIL; s++) {
      let weight = 0;
      for (let l = 0; l <= REACH; l++) {
        for (let k = 0; k <= REACH; k++) weight += cosineMode(l, r - REACH) * cosineMode(k, s - REACH) * gain.get(l, k);
      }
      weights.set(r, s, weight);
    }
  }
}

/** K Δ as the B grid's differences see it, for k waves eastward and l northward across the convolution. */
function gridWavenumber(k: Int, l: Int): Const<number> {
  const halfX = (0.5 * Math.PI * k) / REACH;
  const halfY = (0.5 * Math.PI * l) / REACH;
  return 2 * Math.hypot(Math.sin(halfX) * Math.cos(halfY), Math.sin(halfY) * Math.cos(halfX));
}

/** One term of the inverse cosine transform. The ends of the spectrum and of the stencil count half. */
function cosineMode(waves: Int, offset: Int): Const<number> {
  const spectrumWeight = waves === 0 || waves === REACH ? 0.5 : 1;
  const stencilWeight = Math.abs(offset) === REACH ? 0.5 : 1;
  return (spectrumWeight * stencilWeight * Math.cos((Math.PI * waves * offset) / REACH)) / REACH;
}

/** Adds to `topW` the w that the top layer's pressure under a lid calls for. Ring 2 stands in for all beyond it. */
export function findTopW(grid: Const<Grid>, weights: Field2, pp: Field3, topW: Field2): void {
  const { cross } = grid;
  const { inner, core } = cross;
  const padded = zeros(cross.ny + 2 * REACH, cross.nx + 2 * REACH);
  for (let y = core.south; y < core.north + 2 * REACH; y++) {
    const nearestY = Math.min(Math.max(y - REACH, inner.south), inner.north - 1);
    for (let x = core.west; x < core.east + 2 * REACH; x++) {
      padded.set(y, x, pp.get(0, nearestY, Math.min(Math.max(x - REACH, inner.west), inner.east - 1)));
    }
  }
  for (let y = core.south; y < core.north; y++) {
    const sum = new Float64Array(cross.nx);
    for (let r = 0; r < TOP_STENCIL; r++) {
      for (let s = 0; s < TOP_STENCIL; s++) {
        for (let x = core.west; x < core.east; x++) sum[x] += weights.get(r, s) * padded.get(y + r, x + s);
      }
    }
    for (let x = core.west; x < core.east; x++) {
      const openness = Math.min(Math.max((ringOf(cross, y, x) - CLOSED_RINGS) / OPENING_RINGS, 0), 1);
      add(topW, y, x, openness * sum[x]);
    }
  }
}

/** The air around Grell's cloud, in the terms that the scheme works in. */
import type { Int } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { CP_DRY, EPSILON, FREEZING_POINT, GRAVITY, LATENT_HEAT, R_DRY, R_VAPOUR } from "../../constants.js";
import type { Column } from "../column.js";
import { mixingRatio, virtualTemperature } from "../thermodynamics.js";

export interface Environment {
  /** Hydrostatic height above the ground, m. */
  z: Float64Array;
  t: Float64Array;
  /** At most qs. */
  q: Float64Array;
  qs: Float64Array;
  /** Moist static energy g z + cp T + L q, and its value at saturation, J kg-1. */
  h: Float64Array;
  hs: Float64Array;
}

/** Rates of change of T and q. */
export interface Change {
  t: Float64Array;
  q: Float64Array;
}

const SUBLIMATION_HEAT = 2.834e6; // J kg-1
const LEAST_VAPOUR = 1e-8; // kg/kg

/** The column after `amount` times `change`. */
export function environmentAfter(column: Column, change: Change, amount: number): Environment {
  const { nz, pressure } = column;
  const z = new Float64Array(nz);
  const t = new Float64Array(nz);
  const q = new Float64Array(nz);
  const qs = new Float64Array(nz);
  const h = new Float64Array(nz);
  const hs = new Float64Array(nz);
  let height = 0;
  let pBelow = column.surfacePressure;
  let tvBelow = 0;
  for (let k = nz - 1; k >= 0; k--) {
    t[k] = column.t[k] + amount * change.t[k];
    qs[k] = Math.max(saturation(t[k], pressure[k]), LEAST_VAPOUR);
    q[k] = clamp(column.q[k] + amount * change.q[k], LEAST_VAPOUR, qs[k]);
    const tv = virtualTemperature(t[k], q[k]);
    height += (R_DRY / GRAVITY) * (k === nz - 1 ? tv : 0.5 * (tv + tvBelow)) * Math.log(pBelow / pressure[k]);
    z[k] = height;
    const dryEnergy = GRAVITY * height + CP_DRY * t[k];
    h[k] = dryEnergy + LATENT_HEAT * q[k];
    hs[k] = dryEnergy + LATENT_HEAT * qs[k];
    pBelow = pressure[k];
    tvBelow = tv;
  }
  return { z, t, q, qs, h, hs };
}

/** The scheme's own saturation mixing ratio, over ice at and below freezing. */
function saturation(t: number, p: number): number {
  const heat = t > FREEZING_POINT ? LATENT_HEAT : SUBLIMATION_HEAT;
  return mixingRatio(610.71 * Math.exp((EPSILON / (0.286 * CP_DRY)) * heat * (1 / 273 - 1 / t)), p);
}

/** Γ = (L / cp) dqs/dT. */
export function latentFeedback(t: number, qs: number): number {
  return ((LATENT_HEAT * LATENT_HEAT) / (CP_DRY * R_VAPOUR)) * (qs / (t * t));
}

/** On interface k, the top of layer k. */
export function atTop(a: Float64Array, k: Int): number {
  return 0.5 * (a[k - 1] + a[k]);
}

export function clamp(x: number, low: number, high: number): number {
  return atMost(atLeast(x, low), high);
}

/** Grell convection: one undiluted updraft and downdraft, which remove the instability that the large scale supplies. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { CP_DRY, GRAVITY, R_DRY, VAPOUR_BUOYANCY } from "../../constants.js";

/** Layers from the ground up, in K, kg/kg, Pa and m/s. */
interface Air {
  t: Float64Array;
  q: Float64Array;
  u: Float64Array;
  v: Float64Array;
  pressure: Float64Array;
  surfacePressure: number;
}
/** Rates of change of T and q, from the ground up. */
interface Rates {
  t: Float64Array;
  q: Float64Array;
}
/** h is the moist static energy, and gamma is (L / cp) dqs/dT. */
interface Sounding {
  z: Float64Array;
  q: Float64Array;
  qs: Float64Array;
  h: Float64Array;
  hs: Float64Array;
  gamma: Float64Array;
  t: Float64Array;
}
interface Cloud {
  source: Int;
  base: Int;
  top: Int;
  downdraft: Int;
  outflow: Int;
}

const LATENT_HEAT = 2.5e6; // J kg-1
const SUBLIMATION_HEAT = 2.834e6; // J kg-1
const R_VAPOUR = 461.5; // J kg-1 K-1
const LEAST_VAPOUR = 1e-8; // kg/kg
const HIGHEST_SIGMA = 0.4;
const GREATEST_LIFT = 5e3; // Pa
const LEAST_DEPTH = 1.5e4; // Pa
const OUTFLOW_DEPTH = 7.5e3; // Pa
const TRIAL_FLUX = 0.005; // kg m-2 s-1
const GREATEST_HEATING = 500 / 86400; // K s-1
const GREATEST_COOLING = 250 / 86400; // K s-1
const NO_CLOUD = -1;

function above(a: Float64Array, k: Int): number {
  return 0.5 * (a[k] + a[k + 1]);
}
function clip(x: number, low: number, high: number): number {
  return Math.min(Math.max(x, low), high);
}
function downdraftFlux(k: Int, cloud: Cloud): number {
  return Math.min(1, k / cloud.outflow);
}

/** The sounding of the air after `amount` of `change`. */
function sound(air: Air, change: Rates, amount: number): Sounding {
  const nz = air.t.length;
  const s = {
    z: new Float64Array(nz),
    q: new Float64Array(nz),
    qs: new Float64Array(nz),
    h: new Float64Array(nz),
    hs: new Float64Array(nz),
    gamma: new Float64Array(nz),
    t: new Float64Array(nz),
  };
  let z = 0;
  let pBelow = air.surfacePressure;
  let tvBelow = 0;
  for (let k = 0; k < nz; k++) {
    const t = air.t[k] + amount * change.t[k];
    const p = air.pressure[k];
    const heat = t > 273.15 ? LATENT_HEAT : SUBLIMATION_HEAT;
    const e = 610.71 * Math.exp(((0.622 * heat) / (0.286 * CP_DRY)) * (1 / 273 - 1 / t));
    const qs = Math.max((0.622 * e) / (p - e), LEAST_VAPOUR);
    const q = clip(air.q[k] + amount * change.q[k], LEAST_VAPOUR, qs);
    const tv = t * (1 + VAPOUR_BUOYANCY * q);
    z += (R_DRY / GRAVITY) * (k === 0 ? tv : 0.5 * (tv + tvBelow)) * Math.log(pBelow / p);
    s.z[k] = z;
    s.t[k] = t;
    s.q[k] = q;
    s.qs[k] = qs;
    s.h[k] = GRAVITY * z + CP_DRY * t + LATENT_HEAT * q;
    s.hs[k] = s.h[k] + LATENT_HEAT * (qs - q);
    s.gamma[k] = (LATENT_HEAT ** 2 * qs) / (CP_DRY * R_VAPOUR * t * t);
    pBelow = p;
    tvBelow = tv;
  }
  return s;
}

function findCloud(s: Sounding, air: Air, sigma: Const<Float64Array>): Cloud {
  const nz = sigma.length;
  const p = air.pressure;
  let highest = 0;
  let source = 0;
  let outflow = 2;
  for (let k = 0; k < nz - 1; k++) {
    if (air.surfacePressure - p[k] < OUTFLOW_DEPTH) outflow++;
    if (sigma[k] <= HIGHEST_SIGMA) continue;
    highest = k;
    if (s.h[k] > s.h[source]) source = k;
  }
  for (; source < highest; source++) {
    const h = above(s.h, source);
    let base = source;
    while (base <= highest && h < above(s.hs, base)) base++;
    if (base > highest) break;
    if (base > source + 1 && p[source] - p[base] > GREATEST_LIFT) continue;
    let top = base + 1;
    while (top < nz - 1 && h > above(s.hs, top)) top++;
    let downdraft = source;
    for (let k = source; k < top; k++) if (s.h[k] < s.h[downdraft]) downdraft = k;
    if (p[base] - p[top] < LEAST_DEPTH || downdraft < 3) break;
    return { source, base, top, downdraft, outflow };
  }
  return { source: 0, base: 0, top: NO_CLOUD, downdraft: 0, outflow };
}

/** The work of buoyancy on a draft of energy h, from layer k to the next. */
function work(s: Sounding, h: number, k: Int): number {
  return (GRAVITY * (s.z[k + 1] - s.z[k]) * (h - above(s.hs, k))) / (CP_DRY * above(s.t, k) * (1 + above(s.gamma, k)));
}

function cloudWork(s: Sounding, cloud: Cloud, updraftH: number, ratio: number): number {
  let sum = 0;
  for (let k = cloud.base; k < cloud.top; k++) sum += work(s, updraftH, k);
  const downdraftH = above(s.h, cloud.downdraft);
  for (let k = 0; k < cloud.downdraft; k++) sum -= ratio * downdraftFlux(k + 1, cloud) * work(s, downdraftH, k);
  return sum;
}

/** The share of the condensate that evaporates, from the wind shear in the cloud. */
function evaporatedShare(air: Air, s: Sounding, cloud: Cloud): number {
  let sum = 0;
  for (let k = cloud.base; k < cloud.top; k++) {
    const change = Math.abs(air.u[k + 1] - air.u[k]) + Math.abs(air.v[k + 1] - air.v[k]);
    sum += (change * (air.pressure[k] - air.pressure[k + 1])) / (s.z[k + 1] - s.z[k]);
  }
  const shear = (1e3 * sum) / (air.pressure[cloud.base] - air.pressure[cloud.top]);
  return clip(1 - (1.591 + shear * (-0.639 + shear * (0.0953 - 0.00496 * shear))), 0.3, 0.9);
}

/** The change of a in layer k per unit mass of updraft, given the values in the two drafts. */
function response(a: Float64Array, up: number, down: number, k: Int, air: Air, cloud: Cloud, ratio: number): number {
  const p = air.pressure;
  if (k === cloud.top) return (GRAVITY * (up - above(a, k - 1))) / (p[k - 1] - p[k]);
  const rising = k > cloud.source ? 1 : 0;
  const sinking = k <= cloud.downdraft ? ratio : 0;
  const entering = sinking * downdraftFlux(k + 1, cloud);
  const leaving = sinking * downdraftFlux(k, cloud);
  if (k === 0) return (2 * GRAVITY * entering * (down - above(a, 0))) / (air.surfacePressure - p[1]);
  const gain =
    (rising - entering) * (above(a, k) - a[k]) +
    (rising - leaving) * (a[k] - above(a, k - 1)) +
    (entering - leaving) * (down - a[k]);
  return (2 * GRAVITY * gain) / (p[k - 1] - p[k + 1]);
}

/** Adds convection to the rates so far, which act for `span` seconds. Returns the rain in kg m-2 s-1. */
export function grell(air: Air, sigma: Const<Float64Array>, span: Const<number>, rates: Rates): number {
  const nz = sigma.length;
  const now = sound(air, rates, 0);
  const cloud = findCloud(now, air, sigma);
  if (cloud.top === NO_CLOUD) return 0;

  const updraftH = above(now.h, cloud.source);
  const downdraftH = above(now.h, cloud.downdraft);
  const downdraftQ = new Float64Array(nz);
  downdraftQ[cloud.downdraft + 1] = above(now.q, cloud.downdraft);
  let evaporation = 0;
  let buoyancy = 0;
  for (let k = cloud.downdraft; k >= 0; k--) {
    downdraftQ[k] = now.qs[k] + (now.gamma[k] * (downdraftH - now.hs[k])) / ((1 + now.gamma[k]) * LATENT_HEAT);
    evaporation += downdraftFlux(k + 1, cloud) * (downdraftQ[k] - downdraftQ[k + 1]);
    if (k < cloud.downdraft) buoyancy += (downdraftH - above(now.hs, k)) * (now.z[k + 1] - now.z[k]);
  }
  if (evaporation <= 0 || buoyancy >= 0) return 0;
  const condensation = above(now.q, cloud.source) - now.qs[cloud.top];
  const ratio = clip((evaporatedShare(air, now, cloud) * condensation) / evaporation, 0.2, 0.8);
  const rain = condensation - ratio * evaporation;
  if (rain <= 0) return 0;

  const unit = { t: new Float64Array(nz), q: new Float64Array(nz) };
  for (let k = 0; k <= cloud.top; k++) {
    unit.q[k] = response(now.q, now.qs[cloud.top], downdraftQ[k], k, air, cloud, ratio);
    unit.t[k] = (response(now.h, updraftH, downdraftH, k, air, cloud, ratio) - LATENT_HEAT * unit.q[k]) / CP_DRY;
  }
  const forced = sound(air, rates, span);
  const trial = sound(air, unit, TRIAL_FLUX * span);
  const trialH = updraftH + TRIAL_FLUX * span * (CP_DRY * unit.t[cloud.base] + LATENT_HEAT * unit.q[cloud.base]);
  const present = cloudWork(now, cloud, updraftH, ratio);
  const supplied = cloudWork(forced, cloud, above(forced.h, cloud.source), ratio) - present;
  const removed = present - cloudWork(trial, cloud, trialH, ratio);
  if (present < 0 || supplied <= 0 || removed <= 0) return 0;

  let flux = (TRIAL_FLUX * supplied) / removed;
  for (let k = 0; k <= cloud.top; k++) {
    if (flux * unit.t[k] > GREATEST_HEATING) flux = GREATEST_HEATING / unit.t[k];
    if (flux * unit.t[k] < -GREATEST_COOLING) flux = -GREATEST_COOLING / unit.t[k];
  }
  for (let k = 0; k <= cloud.top; k++) {
    rates.t[k] += flux * unit.t[k];
    rates.q[k] += flux * unit.q[k];
  }
  return flux * rain;
}

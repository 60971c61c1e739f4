/** The sounding tests of the Anthes-Kuo scheme: is there a deep, buoyant cloud, and which layers does it fill? */
import type { Const, Int } from "mm5-adjoint/kernel";
import { atMost } from "../../bounds.js";
import {
  CP_DRY,
  EPSILON,
  FREEZING_POINT,
  GRAVITY,
  LATENT_HEAT,
  R_DRY,
  R_VAPOUR,
  STANDARD_PRESSURE,
} from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { Column } from "../column.js";
import { saturationMixingRatio } from "../thermodynamics.js";

/** The layers with top <= k <= base. */
export interface Cloud {
  exists: boolean;
  top: Int;
  base: Int;
}

/** Air that starts to rise, with its equivalent potential temperature. */
interface Parcel {
  t: number;
  q: number;
  pressure: number;
  thetaE: number;
}

const HIGHEST_SOURCE = 7e4; // Pa, nominal
const PARCEL_WARMING = 1; // K
const PARCEL_MOISTENING = 1e-3; // kg/kg
/** The cloud ends where the parcel's θe is this far below the surroundings' θes. */
const OVERSHOOT = 3; // K
const LEAST_DEPTH = 0.3; // in σ
/** In layers: the base is at least this far from the model's top, and from the cloud's. */
const HIGHEST_BASE = 4;
const LEAST_SPAN = 3;

/** The pressure at σ where the ground is at 1000 hPa. */
export function nominalPressure(grid: Const<Grid>, sigma: number): number {
  return grid.topPressure + sigma * (STANDARD_PRESSURE - grid.topPressure);
}

export function findCloud(grid: Const<Grid>, column: Column): Cloud {
  const { sigma, thickness } = grid.levels;
  const { nz, t, pressure, exner } = column;
  const parcel = mostUnstableParcel(grid, column);

  const baseSigma = (condensationPressure(parcel) - grid.topPressure) / column.pStar;
  let base = nz - 1;
  for (let k = nz - 1; k >= 0; k--) if (sigma.get(k) >= baseSigma) base = k;

  let top = base;
  let buoyancy = 0;
  for (let k = base; k >= 0; k--) {
    const excess = parcel.thetaE - equivalentTheta(t[k] / exner[k], saturationMixingRatio(t[k], pressure[k]), t[k]);
    buoyancy += excess * thickness.get(k);
    top = k;
    if (excess < -OVERSHOOT) break;
  }

  const exists = baseSigma - sigma.get(top) >= LEAST_DEPTH && buoyancy >= 0;
  base = Math.min(Math.max(base, HIGHEST_BASE), nz - 1);
  return { exists, top: Math.max(Math.min(top, base - LEAST_SPAN), 0), base };
}

/** Of the low layers, each a little warmed and moistened, the one with the largest θe. */
function mostUnstableParcel(grid: Const<Grid>, column: Column): Parcel {
  const best = { t: 0, q: 0, pressure: 0, thetaE: 0 };
  for (let k = 0; k < column.nz; k++) {
    if (nominalPressure(grid, grid.levels.interfaceSigma.get(k + 1)) < HIGHEST_SOURCE) continue;
    const t = column.t[k] + PARCEL_WARMING;
    const q = column.q[k] + PARCEL_MOISTENING;
    const thetaE = equivalentTheta(t / column.exner[k], q, condensationTemperature(t, q, column.pressure[k]));
    if (thetaE > best.thetaE) {
      best.t = t;
      best.q = q;
      best.pressure = column.pressure[k];
      best.thetaE = thetaE;
    }
  }
  return best;
}

/** θe of air that saturates at the temperature `saturatedAt`. */
function equivalentTheta(theta: number, q: number, saturatedAt: number): number {
  return theta * Math.exp((LATENT_HEAT * q) / (CP_DRY * saturatedAt));
}

/** An empirical fit, with the dew point from the Clausius-Clapeyron equation. */
function condensationTemperature(t: number, q: number, p: number): number {
  const dew = atMost(1 / (1 / FREEZING_POINT - (R_VAPOUR / LATENT_HEAT) * Math.log(vapourPressure(q, p) / 611)), t);
  return dew - (0.212 + 1.571e-3 * (dew - FREEZING_POINT) - 4.36e-4 * (t - FREEZING_POINT)) * (t - dew);
}

/** Where the parcel, cooling at g / cp, meets its own falling dew point: below it, if it is supersaturated. */
function condensationPressure(parcel: Parcel): number {
  const { t, q, pressure } = parcel;
  const dew = dewPoint(vapourPressure(q, pressure));
  const dryLapse = GRAVITY / CP_DRY;
  const dewLapse = (GRAVITY * dew * dew) / (EPSILON * LATENT_HEAT * t);
  const lift = (t - dew) / (dryLapse - dewLapse);
  return pressure * Math.exp((-GRAVITY * lift) / (R_DRY * (t - 0.5 * dryLapse * lift)));
}

function vapourPressure(q: number, p: number): number {
  return (p * q) / (EPSILON + q);
}

/** The inverse of `saturationVapourPressure`. */
function dewPoint(e: number): number {
  const x = Math.log(e / 611.2);
  return (17.67 * FREEZING_POINT - 29.65 * x) / (17.67 - x);
}

/** Anthes-Kuo convection: a column's moisture supply is shared between rain and moistening. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { CP_DRY, GRAVITY, R_DRY } from "../../constants.js";

export const KUO_PARAMETERS = {
  kuoTrigger: {
    name: "KUO_TRIGGER",
    default: 3e-4,
    unit: "Pa s-1",
    min: 0,
    max: 1e-2,
    description: "Least moisture supply that convects",
  },
  kuoMoistening: {
    name: "KUO_MOISTENING",
    default: 2,
    unit: "1",
    min: 0,
    max: 10,
    description: "Share of the supply that moistens, per unit of 1 - mean relative humidity",
  },
  kuoEddyFlux: {
    name: "KUO_EDDY_FLUX",
    default: 5 / 43,
    unit: "1",
    min: 0,
    max: 1,
    description: "Strength of the cloud's upward transport of vapour",
  },
};
type KuoParameters = Record<keyof typeof KUO_PARAMETERS, number>;

/** Layers from the top down, in K, kg/kg and Pa. */
interface Sounding {
  t: Float64Array;
  q: Float64Array;
  pressure: Float64Array;
  pStar: Const<number>;
}
/** Sigma in the layers and at their faces, and the model's top pressure in Pa. */
interface Levels {
  sigma: Float64Array;
  sigmaFull: Float64Array;
  pTop: number;
}
/** Tendencies of p* T and p* q. */
interface Tendency {
  t: Float64Array;
  q: Float64Array;
}
interface Cloud {
  top: Int;
  base: Int;
}

const LATENT_HEAT = 2.5e6; // J kg-1
const R_VAPOUR = 461.5; // J kg-1 K-1
const EPSILON = 0.622;
const FREEZING = 273.15; // K
const NOMINAL_PRESSURE = 1e5; // Pa
const HIGHEST_SOURCE = 7e4; // Pa, nominal
const PARCEL_WARMING = 1; // K
const PARCEL_MOISTENING = 1e-3; // kg/kg
const OVERSHOOT = 3; // K
const LEAST_DEPTH = 0.3; // in sigma
const LEAST_SPAN = 3; // layers from base to top
const HIGHEST_BASE = 4; // layer
const NO_CLOUD = -1;

function saturation(t: number, p: number): number {
  const e = 611.2 * Math.exp((17.67 * (t - FREEZING)) / (t - 29.65));
  return (EPSILON * e) / (p - e);
}

function equivalentTheta(t: number, q: number, p: number, condensationT: number): number {
  return t * Math.exp((R_DRY / CP_DRY) * Math.log(NOMINAL_PRESSURE / p) + (LATENT_HEAT * q) / (CP_DRY * condensationT));
}

function parcelTheta(t: number, q: number, p: number): number {
  const e = (p * q) / (EPSILON + q);
  const dew = Math.min(t, 1 / (1 / FREEZING - (R_VAPOUR / LATENT_HEAT) * Math.log(e / 611)));
  const slope = 0.212 + 1.571e-3 * (dew - FREEZING) - 4.36e-4 * (t - FREEZING);
  return equivalentTheta(t, q, p, dew - slope * (t - dew));
}

function condensationPressure(t: number, q: number, p: number): number {
  const x = Math.log((p * q) / (EPSILON + q) / 611.2);
  const dew = Math.min(t, (17.67 * FREEZING - 29.65 * x) / (17.67 - x));
  const lift = (t - dew) / (GRAVITY / CP_DRY - (GRAVITY * dew * dew) / (EPSILON * LATENT_HEAT * t));
  return p * Math.exp((-GRAVITY * lift) / (R_DRY * (t - (GRAVITY * lift) / (2 * CP_DRY))));
}

function nominalPressure(sigma: number, pTop: number): number {
  return pTop + sigma * (NOMINAL_PRESSURE - pTop);
}

/** The cloud of the most unstable low parcel; its top is NO_CLOUD if it is shallow or not buoyant. */
function findCloud(air: Sounding, levels: Const<Levels>): Cloud {
  const { sigma, sigmaFull, pTop } = levels;
  const nz = sigma.length;
  let theta = 0;
  let source = nz - 1;
  for (let k = 0; k < nz; k++) {
    if (nominalPressure(sigmaFull[k + 1], pTop) < HIGHEST_SOURCE) continue;
    const candidate = parcelTheta(air.t[k] + PARCEL_WARMING, air.q[k] + PARCEL_MOISTENING, air.pressure[k]);
    if (candidate > theta) {
      theta = candidate;
      source = k;
    }
  }
  const basePressure = condensationPressure(
    air.t[source] + PARCEL_WARMING,
    air.q[source] + PARCEL_MOISTENING,
    air.pressure[source],
  );
  const baseSigma = (basePressure - pTop) / air.pStar;
  let base = nz - 1;
  for (let k = nz - 1; k >= 0; k--) if (sigma[k] >= baseSigma) base = k;

  let top = 0;
  let buoyancy = 0;
  for (let k = base; k >= 0; k--) {
    const t = air.t[k];
    const excess = theta - equivalentTheta(t, saturation(t, air.pressure[k]), air.pressure[k], t);
    buoyancy += excess * (sigmaFull[k + 1] - sigmaFull[k]);
    if (excess < -OVERSHOOT) {
      top = k;
      break;
    }
  }
  if (baseSigma - sigma[top] < LEAST_DEPTH || buoyancy < 0) return { top: NO_CLOUD, base };
  base = Math.min(Math.max(base, HIGHEST_BASE), nz - 1);
  return { top: Math.max(0, Math.min(top, base - LEAST_SPAN)), base };
}

/** A parabola in ln p that vanishes at the cloud's upper and lower faces. */
function arch(sigma: number, upper: number, lower: number, pTop: number): number {
  const p = nominalPressure(sigma, pTop);
  return Math.log(p / nominalPressure(upper, pTop)) * Math.log(p / nominalPressure(lower, pTop));
}

/**
 * Where the column convects, adds the heating and replaces the moisture tendency. The rain is in kg m-2 s-1.
 * A column that does not convect is left alone, and still needs its vertical advection of vapour.
 */
export function kuo(
  air: Sounding,
  levels: Const<Levels>,
  testStability: boolean,
  parameters: KuoParameters,
  tendency: Tendency,
): { convects: boolean; rain: number } {
  const { sigma, sigmaFull, pTop } = levels;
  const nz = sigma.length;
  let supply = 0;
  for (let k = 0; k < nz; k++) supply += tendency.q[k] * (sigmaFull[k + 1] - sigmaFull[k]);
  if (supply < parameters.kuoTrigger) return { convects: false, rain: 0 };

  let top = 0;
  let base = nz - 1;
  if (testStability) {
    const cloud = findCloud(air, levels);
    top = cloud.top;
    base = cloud.base;
  }
  // The heating vanishes at the top and the base, so it needs a layer between them.
  if (top === NO_CLOUD || base - top < 2) return { convects: false, rain: 0 };

  const deficit = new Float64Array(nz);
  let totalDeficit = 0;
  let capacity = 0;
  for (let k = top; k < nz; k++) {
    const saturated = saturation(air.t[k], air.pressure[k]);
    deficit[k] = Math.max(saturated - air.q[k], 0);
    totalDeficit += deficit[k] * (sigmaFull[k + 1] - sigmaFull[k]);
    capacity += saturated * (sigmaFull[k + 1] - sigmaFull[k]);
  }
  // b / sum(deficit), in a form that stays regular in saturated air.
  const moistening = parameters.kuoMoistening / Math.max(capacity, parameters.kuoMoistening * totalDeficit);
  const condensation = supply * Math.max(0, 1 - moistening * totalDeficit);

  const heating = new Float64Array(nz);
  const eddy = new Float64Array(nz);
  const upper = sigmaFull[top];
  const lower = sigmaFull[base + 1];
  let totalHeating = 0;
  let largestEddy = 0;
  let fluxAbove = 0;
  for (let k = top; k <= base; k++) {
    const face = sigmaFull[k + 1];
    const thickness = face - sigmaFull[k];
    const flux = arch(face, upper, lower, pTop) * arch(upper + lower - face, upper, lower, pTop);
    eddy[k] = (flux - fluxAbove) / thickness;
    fluxAbove = flux;
    largestEddy = Math.max(largestEddy, Math.abs(eddy[k]));
    heating[k] = Math.log(sigma[k] / sigma[top]) * Math.log(sigma[k] / sigma[base]);
    totalHeating += heating[k] * thickness;
  }
  const heatingScale = ((LATENT_HEAT / CP_DRY) * condensation) / totalHeating;
  const eddyScale = (parameters.kuoEddyFlux * condensation) / largestEddy;
  for (let k = 0; k < nz; k++) {
    tendency.t[k] += heatingScale * heating[k];
    tendency.q[k] = supply * moistening * deficit[k] + eddyScale * eddy[k];
  }
  return { convects: true, rain: condensation / GRAVITY };
}

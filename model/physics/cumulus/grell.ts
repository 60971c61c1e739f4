/** Grell convection: an undiluted updraft and downdraft, which remove instability as fast as the large scale supplies it. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { CP_DRY, GRAVITY, LATENT_HEAT } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Column, ColumnTendency } from "../column.js";
import { downdraftProfile, findCloud, type Cloud } from "./grell-cloud.js";
import { atTop, clamp, environmentAfter, latentFeedback, type Change, type Environment } from "./grell-environment.js";

export const GRELL_PARAMETERS = {
  grellRemoval: {
    name: "GRELL_REMOVAL",
    default: 1,
    unit: "1",
    min: 0,
    max: 2,
    description: "Instability that the cloud removes, over that which the large scale supplies",
  },
  grellEvaporationMin: {
    name: "GRELL_EVAPORATION_MIN",
    default: 0.3,
    unit: "1",
    min: 0,
    max: 1,
    description: "Least share of the condensate that the downdraft is asked to evaporate, in weak shear",
  },
  grellEvaporationMax: {
    name: "GRELL_EVAPORATION_MAX",
    default: 0.9,
    unit: "1",
    min: 0,
    max: 1,
    description: "Greatest share of the condensate that the downdraft is asked to evaporate, in strong shear",
  },
  grellDowndraftMin: {
    name: "GRELL_DOWNDRAFT_MIN",
    default: 0.2,
    unit: "1",
    min: 0,
    max: 1,
    description: "Least ratio of the downdraft's mass flux to the updraft's",
  },
  grellDowndraftMax: {
    name: "GRELL_DOWNDRAFT_MAX",
    default: 0.8,
    unit: "1",
    min: 0,
    max: 1,
    description: "Greatest ratio of the downdraft's mass flux to the updraft's",
  },
} satisfies ParameterTable;

type GrellParameters = ParametersOf<typeof GRELL_PARAMETERS>;

/** The moist static energy that each draft carries, J kg-1. */
interface Energies {
  updraft: number;
  downdraft: number;
}

/** The drafts' water, for each kilogram of updraft. */
interface Water {
  /** The downdraft's vapour as it enters each layer. */
  downdraftQ: Float64Array;
  /** ε, the downdraft's mass flux over the updraft's. */
  ratio: number;
  /** Zero if the downdraft would not sink, or would evaporate nothing. */
  rain: number;
}

/** The change of the environment for each kg m-2 of updraft. */
interface Effect extends Change {
  h: Float64Array;
}

/** The mass flux of the trial cloud, by which the cloud's effect on the instability is measured. */
const TRIAL_FLUX = 0.005; // kg m-2 s-1
const GREATEST_HEATING = 500 / 86400; // K s-1
const GREATEST_COOLING = 250 / 86400; // K s-1

/** Adds to the tendencies so far, which will act for `span` seconds. Returns the rain, kg m-2 s-1. */
export function grell(
  grid: Const<Grid>,
  span: Const<number>,
  parameters: GrellParameters,
  column: Column,
  tendency: ColumnTendency,
): number {
  const air = environmentAfter(column, tendency, 0);
  const cloud = findCloud(grid, column, air);
  if (!cloud.exists) return 0;
  const energies = draftEnergies(air, cloud);
  const water = findWater(parameters, column, air, cloud, energies);
  if (water.rain <= 0) return 0;

  const present = cloudWork(air, cloud, energies, water.ratio);
  const forced = environmentAfter(column, tendency, span);
  const supplied = cloudWork(forced, cloud, draftEnergies(forced, cloud), water.ratio) - present;
  if (present < 0 || supplied <= 0) return 0;

  const effect = effectOfDrafts(column, air, cloud, energies, water);
  const trialMass = TRIAL_FLUX * span;
  const trial = environmentAfter(column, effect, trialMass);
  const trialEnergies = {
    updraft: energies.updraft + trialMass * effect.h[cloud.base],
    downdraft: energies.downdraft + trialMass * atTop(effect.h, cloud.downdraft),
  };
  const removed = present - cloudWork(trial, cloud, trialEnergies, water.ratio);
  if (removed <= 0) return 0;

  let massFlux = (parameters.grellRemoval * TRIAL_FLUX * supplied) / removed;
  for (let k = cloud.top; k < column.nz; k++) {
    if (massFlux * effect.t[k] > GREATEST_HEATING) massFlux = GREATEST_HEATING / effect.t[k];
    if (massFlux * effect.t[k] < -GREATEST_COOLING) massFlux = -GREATEST_COOLING / effect.t[k];
  }
  for (let k = cloud.top; k < column.nz; k++) {
    tendency.t[k] += massFlux * effect.t[k];
    tendency.q[k] += massFlux * effect.q[k];
  }
  return massFlux * water.rain;
}

function draftEnergies(air: Environment, cloud: Cloud): Energies {
  return { updraft: atTop(air.h, cloud.source), downdraft: atTop(air.h, cloud.downdraft) };
}

/** Both drafts are saturated. All that the updraft condenses falls out, and some evaporates into the downdraft. */
function findWater(
  parameters: GrellParameters,
  column: Column,
  air: Environment,
  cloud: Cloud,
  energies: Energies,
): Water {
  const { nz } = column;
  const downdraftQ = new Float64Array(nz);
  downdraftQ[cloud.downdraft] = atTop(air.q, cloud.downdraft);
  let evaporation = 0;
  let buoyancy = 0;
  for (let k = cloud.downdraft + 1; k < nz; k++) {
    const qs = atTop(air.qs, k);
    const gamma = latentFeedback(atTop(air.t, k), qs);
    const excess = energies.downdraft - atTop(air.hs, k);
    downdraftQ[k] = qs + (gamma * excess) / ((1 + gamma) * LATENT_HEAT);
    // MM5 takes the mass flux one interface too low, so its rain exceeds the column's loss of vapour.
    evaporation += downdraftProfile(cloud, nz, k + 1) * (downdraftQ[k] - downdraftQ[k - 1]);
    buoyancy += excess * (air.z[k - 1] - air.z[k]);
  }

  let ratio = 0;
  let rain = 0;
  if (evaporation > 0 && buoyancy < 0) {
    const condensation = atTop(air.q, cloud.source) - air.qs[cloud.top];
    const lost = 1 - precipitationEfficiency(column, air, cloud);
    const share = clamp(lost, parameters.grellEvaporationMin, parameters.grellEvaporationMax);
    ratio = clamp((share * condensation) / evaporation, parameters.grellDowndraftMin, parameters.grellDowndraftMax);
    rain = condensation - ratio * evaporation;
  }
  return { downdraftQ, ratio, rain };
}

/** An empirical cubic in the cloud's mean wind shear. */
function precipitationEfficiency(column: Column, air: Environment, cloud: Cloud): number {
  const { u, v, pressure } = column;
  let sum = 0;
  for (let k = cloud.top + 1; k <= cloud.base; k++) {
    const change = Math.abs(u[k - 1] - u[k]) + Math.abs(v[k - 1] - v[k]);
    sum += (change * (pressure[k] - pressure[k - 1])) / (air.z[k - 1] - air.z[k]);
  }
  const shear = (1e3 * sum) / (pressure[cloud.base] - pressure[cloud.top]); // 1e-3 s-1
  return 1.591 + shear * (-0.639 + shear * (0.0953 - 0.00496 * shear));
}

/** The cloud work function: the work of buoyancy on both drafts, J for each kilogram of updraft. */
function cloudWork(air: Environment, cloud: Cloud, energies: Energies, ratio: number): number {
  const { z, t, qs, hs } = air;
  const nz = z.length;
  let work = 0;
  for (let k = cloud.top + 1; k < nz; k++) {
    let excess = 0;
    if (k > cloud.top + 1 && k <= cloud.base) excess += energies.updraft - atTop(hs, k);
    if (k > cloud.downdraft) excess += ratio * downdraftProfile(cloud, nz, k + 1) * (atTop(hs, k) - energies.downdraft);
    const gamma = 0.5 * (latentFeedback(t[k - 1], qs[k - 1]) + latentFeedback(t[k], qs[k]));
    work += (GRAVITY * (z[k - 1] - z[k]) * excess) / (CP_DRY * atTop(t, k) * (1 + gamma));
  }
  return work;
}

function effectOfDrafts(column: Column, air: Environment, cloud: Cloud, energies: Energies, water: Water): Effect {
  const { nz } = column;
  const h = new Float64Array(nz);
  const t = new Float64Array(nz);
  const q = new Float64Array(nz);
  for (let k = cloud.top; k < nz; k++) {
    h[k] = exchange(column, cloud, water.ratio, air.h, energies.updraft, energies.downdraft, k);
    q[k] = exchange(column, cloud, water.ratio, air.q, air.qs[cloud.top], water.downdraftQ[k], k);
    t[k] = (h[k] - LATENT_HEAT * q[k]) / CP_DRY;
  }
  return { h, t, q };
}

/** The change of a in layer k, as the air sinks around the drafts and they shed their values `up` and `down`. */
function exchange(
  column: Column,
  cloud: Cloud,
  ratio: number,
  a: Float64Array,
  up: number,
  down: number,
  k: Int,
): number {
  const { nz, pressure } = column;
  if (k === cloud.top) return (GRAVITY * (up - atTop(a, k + 1))) / (pressure[k + 1] - pressure[k]);
  const rising = k < cloud.source ? 1 : 0;
  const sinking = k >= cloud.downdraft ? ratio : 0;
  const entering = sinking * downdraftProfile(cloud, nz, k);
  const leaving = sinking * downdraftProfile(cloud, nz, k + 1);
  if (k === nz - 1) return (2 * GRAVITY * entering * (down - atTop(a, k))) / (column.surfacePressure - pressure[k - 1]);
  const gain =
    (rising - entering) * (atTop(a, k) - a[k]) +
    (rising - leaving) * (a[k] - atTop(a, k + 1)) +
    (entering - leaving) * (down - a[k]);
  return (2 * GRAVITY * gain) / (pressure[k + 1] - pressure[k - 1]);
}

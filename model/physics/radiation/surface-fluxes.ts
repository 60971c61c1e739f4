/** The sunlight and the sky's heat that reach the ground, from the column's water and cloud. */
import type { Const } from "mm5-adjoint/kernel";
import { GRAVITY, STEFAN_BOLTZMANN } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { Sounding } from "../column.js";
import type { Clouds } from "./clouds.js";

/** The depth of 1 kg m-2 of water, cm. */
const CENTIMETRES = 0.1;
/** The range of precipitable water in which the formulas hold, cm. */
const LEAST_EMITTING_WATER = 0.1;
const LEAST_ABSORBING_WATER = 1e-3;
const GREATEST_ABSORBING_WATER = 5;
/** Slant paths, over the vertical one. */
const LONGEST_PATH = 10;
const DIFFUSE_PATH = 1.67;
/** The sun has set below this cos Z. */
const HORIZON = 1e-4;
/** The share of the light scattered by clear air that goes backwards. */
const BACKSCATTER = 0.31;
/** The pressure for which the transmissions are fitted, Pa. */
const SEA_LEVEL_PRESSURE = 101325;

export interface Vapour {
  /** Precipitable water, cm. */
  water: number;
  /** Of the layer that has half the water below it, K. */
  temperature: number;
}

export function columnVapour(grid: Const<Grid>, sounding: Sounding): Vapour {
  const { nz, t, q } = sounding;
  let total = 0;
  for (let k = 0; k < nz; k++) total += q[k] * grid.levels.thickness.get(k);
  let temperature = t[nz - 1];
  let below = 0;
  for (let k = nz - 1; k >= 0; k--) {
    if (below < total / 2) temperature = t[k];
    below += q[k] * grid.levels.thickness.get(k);
  }
  return { water: (CENTIMETRES * total * sounding.pStar) / GRAVITY, temperature };
}

/** W m-2 */
export function downwardLongwave(vapour: Vapour, clouds: Clouds): number {
  const clearEmissivity = 0.725 + 0.17 * Math.log10(Math.max(vapour.water, LEAST_EMITTING_WATER));
  return Math.min(clearEmissivity * clouds.emission, 1) * STEFAN_BOLTZMANN * vapour.temperature ** 4;
}

/** The share of the sun's beam that level ground absorbs, with the light that bounces between it and the sky. */
export function absorbedSunlight(
  cosZenith: Const<number>,
  albedo: number,
  surfacePressure: number,
  vapour: Vapour,
  clouds: Clouds,
): number {
  if (cosZenith < HORIZON) return 0;
  const air = surfacePressure / SEA_LEVEL_PRESSURE;
  const water = Math.min(Math.max(vapour.water, LEAST_ABSORBING_WATER), GREATEST_ABSORBING_WATER);

  const path = Math.min(1 / cosZenith, LONGEST_PATH);
  const throughAir = (1 - air * absorption(path, water)) * (1 - BACKSCATTER * air * scattering(path));
  const arriving = cosZenith * clouds.unabsorbed * clouds.unscattered * throughAir;

  const byAir = air * scattering(DIFFUSE_PATH);
  const byCloud = 1 - clouds.unscattered;
  const backwards = (BACKSCATTER * byAir + byCloud) / (byAir + byCloud);
  const unabsorbed = (1 - air * absorption(DIFFUSE_PATH, water)) * clouds.unabsorbed;
  const skyAlbedo = backwards * (1 - (1 - byAir) * clouds.unscattered) * unabsorbed;
  return (arriving * (1 - albedo)) / (1 - albedo * skyAlbedo);
}

/** The shares of a beam that clear air absorbs and scatters: fits to MM5's table. */
function absorption(path: Const<number>, water: number): number {
  return 1 - Math.exp(-0.0744 * path ** 0.895 - 0.0799 * (path * water) ** 0.323);
}

function scattering(path: Const<number>): number {
  return 1 - Math.exp(-0.269 * path ** 0.827);
}

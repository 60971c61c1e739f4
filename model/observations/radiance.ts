/** Radiative transfer through clear air that absorbs and emits but does not scatter, at one frequency a channel. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import { GRAVITY, STANDARD_PRESSURE } from "../constants.js";
import type { Weather } from "../responses/records.js";
import { groundTemperature, specificHumidity, vapourPressure } from "./air.js";
import { basePressure, layerVapour } from "./column.js";
import { between, onGround, onLevel, type Scene, type Site } from "./site.js";

const COSMIC_BACKGROUND = 2.725; // K
/** At which the absorption of vapour is stated, K. */
const REFERENCE_TEMPERATURE = 273;

/** One element for each channel. With P = p / 1000 hPa: */
interface ChannelTable {
  /** hν / k, K. */
  photonTemperature: Float64Array;
  /** The well-mixed gases above pressure p have the optical depth dryDepth P^dryExponent. */
  dryDepth: Float64Array;
  dryExponent: Float64Array;
  /** A kilogram of vapour absorbs (vapour P^vapourExponent + continuum e / 1000 hPa) (273 K / T)^temperatureExponent m². */
  vapour: Float64Array;
  vapourExponent: Float64Array;
  continuum: Float64Array;
  temperatureExponent: Float64Array;
  landEmissivity: Float64Array;
  seaEmissivity: Float64Array;
}

export type Channels = Const<ChannelTable>;

/** Planck's function, without the factor 2hν³/c², which cancels. */
function planck(photonTemperature: number, temperature: number): number {
  return 1 / Math.expm1(photonTemperature / temperature);
}

/** m² kg-1 */
function vapourAbsorption(channels: Channels, c: Int, p: number, t: number, q: number): number {
  const lines = channels.vapour[c] * (p / STANDARD_PRESSURE) ** channels.vapourExponent[c];
  const continuum = (channels.continuum[c] * vapourPressure(p, q)) / STANDARD_PRESSURE;
  return (lines + continuum) * (REFERENCE_TEMPERATURE / t) ** channels.temperatureExponent[c];
}

/**
 * Seen from space, K: the inverse of Planck's function at Σ B(T) Δτ + τs [ε B(Ts) + (1 - ε) I↓], where τ is the
 * transmittance to space and I↓ what the sky sends to a surface that reflects as a mirror does.
 * Each layer is isothermal, and the top one stands for all the air above it too.
 */
export function brightnessTemperature(weather: Weather, scene: Scene, site: Site, channels: Channels): number {
  const c = site.channel;
  const photon = channels.photonTemperature[c];
  const slant = 1 / Math.cos(site.zenith);
  let upward = 0;
  let downward = planck(photon, COSMIC_BACKGROUND);
  let toSpace = 1;
  let top = 0;
  let dryAbove = 0;
  for (let k = 0; k < scene.nz; k++) {
    const t = onLevel(weather.t, k, site.crosses);
    const q = atLeast(layerVapour(weather, site, k), 0);
    const base = basePressure(weather, scene, site, k);
    const dry = channels.dryDepth[c] * (base / STANDARD_PRESSURE) ** channels.dryExponent[c];
    const vapourPath = (specificHumidity(q) * (base - top)) / GRAVITY;
    const wet = vapourAbsorption(channels, c, (top + base) / 2, t, q) * vapourPath;
    const transmittance = Math.exp(-slant * (dry - dryAbove + wet));
    const emitted = planck(photon, t) * (1 - transmittance);
    upward += toSpace * emitted;
    downward = downward * transmittance + emitted;
    toSpace *= transmittance;
    top = base;
    dryAbove = dry;
  }
  const emissivity = between(
    channels.landEmissivity[c],
    channels.seaEmissivity[c],
    onGround(scene.water, site.crosses),
  );
  const fromSurface = between(downward, planck(photon, groundTemperature(weather, scene, site)), emissivity);
  return photon / Math.log1p(1 / (upward + toSpace * fromSurface));
}

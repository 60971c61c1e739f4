/** The model's column at a site: its pressures and heights, and vertical interpolation in it. */
import type { Field3, Int } from "mm5-adjoint/kernel";
import { atLeast } from "../bounds.js";
import { virtualTemperature } from "../physics/thermodynamics.js";
import { LAPSE_EXPONENT, LAPSE_RATE } from "../responses/quantities.js";
import type { Weather } from "../responses/records.js";
import { between, onGround, onLevel, type Cell, type Scene, type Site } from "./site.js";

/** A height among the layers. */
export interface Level {
  /** It lies this fraction of the way from the middle of layer k down to that of layer k + 1. */
  k: Int;
  fraction: number;
  /** How far it lies below the middle of the lowest layer, m. If at all, the fraction is 1. */
  depth: number;
}

function referencePressure(scene: Scene, site: Site, sigma: number): number {
  return scene.topPressure + sigma * onGround(scene.pStar, site.crosses);
}

/** In the middle of layer k, Pa. */
export function layerPressure(weather: Weather, scene: Scene, site: Site, k: Int): number {
  return referencePressure(scene, site, scene.sigma.get(k)) + onLevel(weather.pp, k, site.crosses);
}

/** At the bottom of layer k, Pa. */
export function basePressure(weather: Weather, scene: Scene, site: Site, k: Int): number {
  const below = Math.min(k + 1, scene.nz - 1);
  const departure = (onLevel(weather.pp, k, site.crosses) + onLevel(weather.pp, below, site.crosses)) / 2;
  return referencePressure(scene, site, scene.interfaceSigma.get(k + 1)) + departure;
}

/** The mixing ratio in layer k, which is 0 in a dry run. */
export function layerVapour(weather: Weather, site: Site, k: Int): number {
  return weather.q.shape[0] > 0 ? onLevel(weather.q, k, site.crosses) : 0;
}

function lowestVirtualTemperature(weather: Weather, scene: Scene, site: Site): number {
  const k = scene.nz - 1;
  return virtualTemperature(onLevel(weather.t, k, site.crosses), layerVapour(weather, site, k));
}

/** Where T is linear in height, a fraction f of the way from layer k to the next is f + bow f (1 - f) of it in ln p. */
function bow(weather: Weather, site: Site, k: Int): number {
  const upper = onLevel(weather.t, k, site.crosses);
  const lower = onLevel(weather.t, k + 1, site.crosses);
  return (lower - upper) / (lower + upper);
}

export function levelAt(scene: Scene, site: Site, height: number): Level {
  let k = scene.nz - 2;
  while (k > 0 && onLevel(scene.height, k, site.crosses) < height) k--;
  const upper = onLevel(scene.height, k, site.crosses);
  const lower = onLevel(scene.height, k + 1, site.crosses);
  const depth = atLeast(lower - height, 0);
  return { k, fraction: (upper - height - depth) / (upper - lower), depth };
}

/** Linear in height, and constant below the lowest layer's middle. */
export function atLevel(field: Field3, cell: Cell, { k, fraction }: Level): number {
  return between(onLevel(field, k, cell), onLevel(field, k + 1, cell), fraction);
}

/** Pa. Below the lowest layer's middle the air is hydrostatic, with the standard lapse rate. */
export function pressureAtLevel(weather: Weather, scene: Scene, site: Site, { k, fraction, depth }: Level): number {
  const lower = layerPressure(weather, scene, site, k + 1);
  if (depth > 0) {
    return lower * (1 + (LAPSE_RATE * depth) / lowestVirtualTemperature(weather, scene, site)) ** (1 / LAPSE_EXPONENT);
  }
  const upper = layerPressure(weather, scene, site, k);
  return upper * (lower / upper) ** (fraction + bow(weather, site, k) * fraction * (1 - fraction));
}

/** The inverse: where the pressure is `pressure`, in m above sea level. */
function heightOfPressure(weather: Weather, scene: Scene, site: Site, pressure: number): number {
  let k = scene.nz - 2;
  while (k > 0 && layerPressure(weather, scene, site, k) > pressure) k--;
  const lower = layerPressure(weather, scene, site, k + 1);
  const lowerHeight = onLevel(scene.height, k + 1, site.crosses);
  if (pressure > lower) {
    const warming = lowestVirtualTemperature(weather, scene, site) * ((pressure / lower) ** LAPSE_EXPONENT - 1);
    return lowerHeight - warming / LAPSE_RATE;
  }
  const upper = layerPressure(weather, scene, site, k);
  const inLog = Math.log(pressure / upper) / Math.log(lower / upper);
  const fraction = inLog - bow(weather, site, k) * inLog * (1 - inLog);
  return between(onLevel(scene.height, k, site.crosses), lowerHeight, fraction);
}

/** Of the observation, m. One that is placed by pressure moves with the weather, and the derivatives follow. */
export function heightOf(weather: Weather, scene: Scene, site: Site): number {
  return site.pressure > 0 ? heightOfPressure(weather, scene, site, site.pressure) : site.height;
}

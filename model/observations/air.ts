/** What thermometers, hygrometers, barometers and anemometers read, in the free air or on a station's mast. */
import { atLeast } from "../bounds.js";
import { EPSILON, FREEZING_POINT, VAPOUR_FLOOR } from "../constants.js";
import { saturationVapourPressure } from "../physics/thermodynamics.js";
import { LAPSE_EXPONENT, LAPSE_RATE } from "../responses/quantities.js";
import type { Weather } from "../responses/records.js";
import { atLevel, layerVapour, pressureAtLevel, type Level } from "./column.js";
import { between, onGround, onLevel, type Scene, type Site } from "./site.js";

/** Above a station's ground, m. */
export const SCREEN_HEIGHT = 2;
const ANEMOMETER_HEIGHT = 10;
/** The roughness length for heat, m: the air's molecular diffusivity over k u*, at u* = 0.3 m/s. */
const HEAT_ROUGHNESS = 2e-4;
/** ICAO's standard atmosphere at sea level, in Pa and K. */
const STANDARD_SEA_LEVEL = { pressure: 101_325, temperature: 288.15 };

/** In Pa, K and kg/kg. */
export interface AirSample {
  pressure: number;
  temperature: number;
  mixingRatio: number;
}

/** m/s */
export interface Wind {
  east: number;
  north: number;
}

/** Of the lowest layer's middle above the model's ground, m. */
function lowestHeight(scene: Scene, site: Site): number {
  return onLevel(scene.height, scene.nz - 1, site.crosses) - onGround(scene.terrain, site.crosses);
}

/** In a neutral surface layer, the share of the change from the ground to the lowest layer that is made by `height`. */
function logProfile(scene: Scene, site: Site, height: number, roughness: number): number {
  return Math.log(1 + height / roughness) / Math.log(1 + lowestHeight(scene, site) / roughness);
}

/** The lowest layer's temperature, carried down to the model's ground at the standard lapse rate, K. */
function airTemperatureAtGround(weather: Weather, scene: Scene, site: Site): number {
  return onLevel(weather.t, scene.nz - 1, site.crosses) + LAPSE_RATE * lowestHeight(scene, site);
}

/** K. In a run that carries none, the air's stands in. */
export function groundTemperature(weather: Weather, scene: Scene, site: Site): number {
  return weather.tg.shape[0] > 0 ? onGround(weather.tg, site.crosses) : airTemperatureAtGround(weather, scene, site);
}

/** At 2 m over the model's ground, then moved to the station's height at the standard lapse rate. */
function screenTemperature(weather: Weather, scene: Scene, site: Site): number {
  const share = logProfile(scene, site, SCREEN_HEIGHT, HEAT_ROUGHNESS);
  const atGround = between(
    groundTemperature(weather, scene, site),
    airTemperatureAtGround(weather, scene, site),
    share,
  );
  return atGround - LAPSE_RATE * (site.height - onGround(scene.terrain, site.crosses));
}

export function airAt(weather: Weather, scene: Scene, site: Site, level: Level): AirSample {
  const pressure = pressureAtLevel(weather, scene, site, level);
  if (site.atSurface) {
    const mixingRatio = layerVapour(weather, site, scene.nz - 1);
    return { pressure, temperature: screenTemperature(weather, scene, site), mixingRatio };
  }
  return {
    pressure,
    temperature: atLevel(weather.t, site.crosses, level) + LAPSE_RATE * level.depth,
    mixingRatio: weather.q.shape[0] > 0 ? atLevel(weather.q, site.crosses, level) : 0,
  };
}

/** At a station, the lowest layer's wind is brought to 10 m. */
export function windAt(weather: Weather, scene: Scene, site: Site, level: Level): Wind {
  const source: Level = site.atSurface ? { k: scene.nz - 2, fraction: 1, depth: 0 } : { ...level };
  const share = site.atSurface
    ? logProfile(scene, site, ANEMOMETER_HEIGHT, onGround(scene.roughness, site.crosses))
    : 1;
  const u = share * atLevel(weather.u, site.dots, source);
  const v = share * atLevel(weather.v, site.dots, source);
  const cos = Math.cos(site.rotation);
  const sin = Math.sin(site.rotation);
  return { east: u * cos - v * sin, north: v * cos + u * sin };
}

/** Pa */
export function vapourPressure(pressure: number, mixingRatio: number): number {
  return (pressure * mixingRatio) / (EPSILON + mixingRatio);
}

export function specificHumidity(mixingRatio: number): number {
  return mixingRatio / (1 + mixingRatio);
}

/** Over water, %. */
export function relativeHumidity({ pressure, temperature, mixingRatio }: AirSample): number {
  return (100 * vapourPressure(pressure, mixingRatio)) / saturationVapourPressure(temperature);
}

/** The inverse of `saturationVapourPressure`, K. */
export function dewPoint({ pressure, mixingRatio }: AirSample): number {
  const exponent = Math.log(vapourPressure(pressure, atLeast(mixingRatio, VAPOUR_FLOOR)) / 611.2);
  return (17.67 * FREEZING_POINT - 29.65 * exponent) / (17.67 - exponent);
}

/** The sea-level pressure at which an altimeter on the station's ground would show its elevation, Pa. */
export function altimeterSetting(stationPressure: number, elevation: number): number {
  const { pressure, temperature } = STANDARD_SEA_LEVEL;
  const power = (stationPressure / pressure) ** LAPSE_EXPONENT + (LAPSE_RATE * elevation) / temperature;
  return pressure * power ** (1 / LAPSE_EXPONENT);
}

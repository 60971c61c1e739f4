/** What the delay and the bending of GPS signals tell of the air. */
import { atMost } from "../bounds.js";
import { GRAVITY } from "../constants.js";
import type { Weather } from "../responses/records.js";
import { specificHumidity, vapourPressure, type AirSample } from "./air.js";
import { basePressure, layerVapour } from "./column.js";
import type { Scene, Site } from "./site.js";

/** Smith and Weintraub's, in K/Pa and K²/Pa. */
const DRY_REFRACTIVITY = 0.776;
const WET_REFRACTIVITY = 3730;

/** N = 10⁶ (n - 1) */
export function refractivity({ pressure, temperature, mixingRatio }: AirSample): number {
  const wet = (WET_REFRACTIVITY * vapourPressure(pressure, mixingRatio)) / temperature;
  return (DRY_REFRACTIVITY * pressure + wet) / temperature;
}

/** ∫ q dp / g above the antenna, kg m-2. The lowest layer reaches down to an antenna below the model's ground. */
export function precipitableWater(weather: Weather, scene: Scene, site: Site, antennaPressure: number): number {
  let water = 0;
  let top = scene.topPressure;
  for (let k = 0; k < scene.nz; k++) {
    const base = k < scene.nz - 1 ? atMost(basePressure(weather, scene, site, k), antennaPressure) : antennaPressure;
    water += (specificHumidity(layerVapour(weather, site, k)) * (base - top)) / GRAVITY;
    top = base;
  }
  return water;
}

/** H, for the observations of one kind at one time. */
import type { Weather } from "../responses/records.js";
import { airAt, altimeterSetting, dewPoint, relativeHumidity, specificHumidity, windAt } from "./air.js";
import { heightOf, levelAt } from "./column.js";
import { precipitableWater, refractivity } from "./gps.js";
import { Operator } from "./operator.js";
import { echoAt, radialVelocity, reflectivity, upwardWindAt } from "./radar.js";
import { brightnessTemperature, type Channels } from "./radiance.js";
import { addShares, onGround, siteOf, type Batch, type Scene, type Site, type Sites } from "./site.js";

/** What depends on the air at the observation's own height. */
function atHeight(operator: Operator, weather: Weather, scene: Scene, site: Site): number {
  const height = heightOf(weather, scene, site);
  if (operator === Operator.Height) return height;
  const level = levelAt(scene, site, height);
  if (operator === Operator.EastwardWind || operator === Operator.NorthwardWind) {
    const wind = windAt(weather, scene, site, level);
    return operator === Operator.EastwardWind ? wind.east : wind.north;
  }
  const air = airAt(weather, scene, site, level);
  if (operator === Operator.Reflectivity || operator === Operator.RadialVelocity) {
    const echo = echoAt(weather, scene, site, level, air);
    if (operator === Operator.Reflectivity) return reflectivity(echo);
    const upward = upwardWindAt(weather, site, level) - echo.fallSpeed;
    return radialVelocity(site, windAt(weather, scene, site, level), upward);
  }
  if (operator === Operator.Temperature) return air.temperature;
  if (operator === Operator.MixingRatio) return air.mixingRatio;
  if (operator === Operator.SpecificHumidity) return specificHumidity(air.mixingRatio);
  if (operator === Operator.RelativeHumidity) return relativeHumidity(air);
  if (operator === Operator.DewPoint) return dewPoint(air);
  if (operator === Operator.Refractivity) return refractivity(air);
  if (operator === Operator.Altimeter) return altimeterSetting(air.pressure, site.elevation);
  if (operator === Operator.PrecipitableWater) return precipitableWater(weather, scene, site, air.pressure);
  return air.pressure;
}

function simulated(operator: Operator, weather: Weather, scene: Scene, site: Site, channels: Channels): number {
  if (operator === Operator.BrightnessTemperature) return brightnessTemperature(weather, scene, site, channels);
  if (operator !== Operator.RainSoFar) return atHeight(operator, weather, scene, site);
  return onGround(weather.rain.convective, site.crosses) + onGround(weather.rain.resolved, site.crosses);
}

/** Adds this time's share to the values. */
export function observe(
  weather: Weather,
  values: Float64Array,
  scene: Scene,
  sites: Sites,
  batch: Batch,
  operator: Operator,
  channels: Channels,
): void {
  // With the sum in a loop of its own, these iterations are independent, and the adjoint tapes one at a time.
  const now = new Float64Array(batch.members.length);
  for (let m = 0; m < now.length; m++) {
    now[m] = simulated(operator, weather, scene, siteOf(sites, batch.members[m]), channels);
  }
  addShares(batch, now, values);
}

/** What a Doppler radar sees of the model's own spectra of rain and snow, by Rayleigh scattering. */
import { atLeast, atMost } from "../bounds.js";
import { FREEZING_POINT } from "../constants.js";
import { presence, spectrumOf } from "../physics/moisture/particles.js";
import { airDensity } from "../physics/moisture/phase.js";
import type { Weather } from "../responses/records.js";
import type { AirSample, Wind } from "./air.js";
import { atLevel, type Level } from "./column.js";
import { between, onLevel, type Scene, type Site } from "./site.js";

/** Σ D⁶ = Γ(7) N0 λ⁻⁷, here in mm⁶ m-3. */
const SIXTH_MOMENT = 720e18;
/** A flake's echo over a drop's of the same size: the dielectric factor of ice, and the square of its density in water's. */
const SNOW_ECHO = 0.224 * 0.1 ** 2;
/** Γ(7 + b) / Γ(7), which weights the fall speed a D^b by the echo. */
const RAIN_SPEED_MOMENT = 4.691;
const SNOW_SPEED_MOMENT = 2.184;
/** Snow turns to rain over this range about the freezing point, K, so that the echo has no jump. */
const MELTING_RANGE = 2;
/** Below this much precipitation, kg/kg, its fall speed fades out, and with it an infinite slope. */
const FAINT_PRECIPITATION = 1e-5;
/** The echo of clear air, mm⁶ m-3: 0 dBZ. */
const NOISE = 1;

export interface Echo {
  /** mm⁶ m-3 */
  power: number;
  /** m/s, downward. */
  fallSpeed: number;
}

/** There is none in a run without explicit moisture. */
export function echoAt(weather: Weather, scene: Scene, site: Site, level: Level, air: AirSample): Echo {
  const amount = weather.rnw.shape[0] > 0 ? atLevel(weather.rnw, site.crosses, level) : 0;
  if (amount <= 0) return { power: 0, fallSpeed: 0 };
  const density = airDensity(air.temperature, air.pressure);
  const rain = spectrumOf(scene.microphysics, false, density, amount);
  const snow = spectrumOf(scene.microphysics, true, density, amount);
  const frozen = scene.ice ? atMost(atLeast(0.5 + (FREEZING_POINT - air.temperature) / MELTING_RANGE, 0), 1) : 0;
  const moment = between(rain.intercept * rain.diameter ** 7, SNOW_ECHO * snow.intercept * snow.diameter ** 7, frozen);
  const speed = between(RAIN_SPEED_MOMENT * rain.speed, SNOW_SPEED_MOMENT * snow.speed, frozen);
  return { power: SIXTH_MOMENT * moment, fallSpeed: presence(FAINT_PRECIPITATION, amount) * speed };
}

/** dBZ */
export function reflectivity(echo: Echo): number {
  return 10 * Math.log10(echo.power + NOISE);
}

/** m/s. The middle of a layer has the mean of its two interfaces. */
export function upwardWindAt(weather: Weather, site: Site, { k, fraction }: Level): number {
  const outer = between(onLevel(weather.w, k, site.crosses), onLevel(weather.w, k + 2, site.crosses), fraction);
  return (outer + onLevel(weather.w, k + 1, site.crosses)) / 2;
}

/** The scatterers' velocity along the beam, m/s. */
export function radialVelocity({ azimuth, tilt }: Site, wind: Wind, upward: number): number {
  return (wind.east * Math.sin(azimuth) + wind.north * Math.cos(azimuth)) * Math.cos(tilt) + upward * Math.sin(tilt);
}

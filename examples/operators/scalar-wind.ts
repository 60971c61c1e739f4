import { heightOf, levelAt, windAt, type Scene, type Site, type Weather } from "mm5-adjoint/model";

/** Wind speed without a direction, m/s: at 10 m as a satellite's altimeter gives it, or at any pressure or height. */
export function scalarWind(weather: Weather, scene: Scene, site: Site): number {
  const level = levelAt(scene, site, heightOf(weather, scene, site));
  const { east, north } = windAt(weather, scene, site, level);
  return Math.hypot(east, north);
}

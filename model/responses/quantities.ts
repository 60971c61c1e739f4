/** Quantities that are derived from the forecast, each at one cross. */
import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import { GRAVITY, R_DRY, VAPOUR_BUOYANCY } from "../constants.js";
import type { Points } from "../grid.js";
import type { Geography, Weather } from "./records.js";

/** Of the standard atmosphere, K/m. */
export const LAPSE_RATE = 0.0065;
/** At that lapse rate, T is proportional to p to this power. */
export const LAPSE_EXPONENT = (R_DRY * LAPSE_RATE) / GRAVITY;

/** In the middle of layer k, Pa. */
export function pressureAt(weather: Weather, grid: Geography, k: Int, y: Int, x: Int): number {
  return grid.reference.pressure.get(k, y, x) + weather.pp.get(k, y, x);
}

/** Surface pressure carried down to sea level through air that continues the lowest layer at the standard lapse, Pa. */
export function seaLevelPressureAt(weather: Weather, grid: Geography, y: Int, x: Int): number {
  const k = grid.nz - 1;
  const vapour = weather.q.shape[0] !== 0 ? weather.q.get(k, y, x) : 0;
  const virtual = weather.t.get(k, y, x) * (1 + VAPOUR_BUOYANCY * vapour);
  const surfacePressure = grid.topPressure + grid.cross.pStar.get(y, x) + weather.pp.get(k, y, x);
  const atGround = virtual * (surfacePressure / pressureAt(weather, grid, k, y, x)) ** LAPSE_EXPONENT;
  return surfacePressure * (1 + (LAPSE_RATE * grid.terrain.get(y, x)) / atGround) ** (1 / LAPSE_EXPONENT);
}

/** The sum of wind / m over two dots, which are the ends of one side of a cell. */
function alongSide(dot: Const<Points>, wind: Field3, k: Int, y: Int, x: Int, dy: Int, dx: Int): number {
  return (
    wind.get(k, y, x) * dot.mapFactorInverse.get(y, x) +
    wind.get(k, y + dy, x + dx) * dot.mapFactorInverse.get(y + dy, x + dx)
  );
}

/** Relative vorticity on a σ surface, ζ = m² [∂(v/m)/∂x − ∂(u/m)/∂y]: a cell's circulation over its area, s-1. */
export function vorticityAt(weather: Weather, grid: Geography, k: Int, y: Int, x: Int): number {
  const south = alongSide(grid.dot, weather.u, k, y, x, 0, 1);
  const east = alongSide(grid.dot, weather.v, k, y, x + 1, 1, 0);
  const north = alongSide(grid.dot, weather.u, k, y + 1, x, 0, 1);
  const west = alongSide(grid.dot, weather.v, k, y, x, 1, 0);
  return (grid.cross.mapFactor.get(y, x) ** 2 * (south + east - north - west)) / (2 * grid.spacing);
}

/** Convective and resolved rain since the start, kg m-2 (mm). */
export function rainAt(weather: Weather, y: Int, x: Int): number {
  return weather.rain.convective.get(y, x) + weather.rain.resolved.get(y, x);
}

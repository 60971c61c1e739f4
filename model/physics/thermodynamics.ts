/** Moist air. Temperatures are in K, pressures in Pa and mixing ratios in kg/kg. */
import {
  CP_DRY,
  EPSILON,
  FREEZING_POINT,
  KAPPA,
  STANDARD_PRESSURE,
  VAPOUR_BUOYANCY,
  VAPOUR_HEAT_CAPACITY,
} from "../constants.js";

/** Π = T / θ. */
export function exnerFunction(p: number): number {
  return (p / STANDARD_PRESSURE) ** KAPPA;
}

/** Tv from T, or θv from θ. */
export function virtualTemperature(t: number, q: number): number {
  return t * (1 + VAPOUR_BUOYANCY * q);
}

/** cpm, J kg-1 K-1. */
export function heatCapacity(q: number): number {
  return CP_DRY * (1 + VAPOUR_HEAT_CAPACITY * q);
}

/** Over water, after Bolton. */
export function saturationVapourPressure(t: number): number {
  return 611.2 * Math.exp((17.67 * (t - FREEZING_POINT)) / (t - 29.65));
}

/** Of vapour with partial pressure e. */
export function mixingRatio(e: number, p: number): number {
  return (EPSILON * e) / (p - e);
}

/** Over water. */
export function saturationMixingRatio(t: number, p: number): number {
  return mixingRatio(saturationVapourPressure(t), p);
}

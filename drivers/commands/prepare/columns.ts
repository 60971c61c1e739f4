/** Interpolation in the vertical, a column at a time. A column is named by its index in a horizontal field. */
import { GRAVITY, R_DRY } from "../../../model/constants.js";
import { saturationMixingRatio } from "../../../model/physics/thermodynamics.js";
import type { Field } from "../../cases/case.js";
import { emptyField } from "../../cases/fields.js";
import type { OnLevels } from "../../cases/pressure-levels.js";
import { clamp } from "../../common/numbers.js";

/** K/m: how temperature is taken to rise below the data. */
export const STANDARD_LAPSE = 0.0065;
/** At that lapse rate, T varies as p to this power. */
export const LAPSE_EXPONENT = (R_DRY * STANDARD_LAPSE) / GRAVITY;

/** The levels of a column that have values, from the lowest up. */
export interface Profile {
  pressures: number[];
  values: number[];
}

export function profileOf({ pressures, values }: OnLevels, at: number): Profile {
  const profile: Profile = { pressures: [], values: [] };
  pressures.forEach((pressure, k) => {
    const value = values.data[k * values.stride[0] + at];
    if (!Number.isFinite(value)) return;
    profile.pressures.push(pressure);
    profile.values.push(value);
  });
  return profile;
}

export function columnOf({ shape, stride, data }: Field, at: number): number[] {
  const column = [];
  for (let k = 0; k < shape[0]; k++) column.push(data[k * stride[0] + at]);
  return column;
}

export function fieldOfColumns(levels: number, [ny, nx]: number[], columnAt: (at: number) => number[]): Field {
  const field = emptyField(levels, ny, nx);
  const { data } = field;
  for (let at = 0; at < ny * nx; at++) {
    const column = columnAt(at);
    for (let k = 0; k < levels; k++) data[k * ny * nx + at] = column[k];
  }
  return field;
}

/** Linear in `scale(x)` between the points, and beyond their ends. The xs decrease. */
export function interpolate(xs: number[], ys: number[], x: number, scale = (x: number): number => x): number {
  if (xs.length === 1) return ys[0];
  let n = 1;
  while (n < xs.length - 1 && xs[n] > x) n++;
  const from = scale(xs[n - 1]);
  return ys[n - 1] + ((ys[n] - ys[n - 1]) * (scale(x) - from)) / (scale(xs[n]) - from);
}

/** Linear in ln p, and constant beyond the ends. */
export function valueAt({ pressures, values }: Profile, p: number): number {
  return interpolate(pressures, values, clamp(p, pressures.at(-1)!, pressures[0]), Math.log);
}

/** Likewise, but with the standard lapse rate below the lowest level. */
export function temperatureAt(profile: Profile, p: number): number {
  return valueAt(profile, p) * Math.max(p / profile.pressures[0], 1) ** LAPSE_EXPONENT;
}

/** kg/kg, from a relative humidity that is kept within 1 to 100 %. */
export function vapourOf(relativeHumidity: number, t: number, p: number): number {
  return (clamp(relativeHumidity, 1, 100) / 100) * saturationMixingRatio(t, p);
}

/** The reference atmosphere, in which sigma surfaces lie at fixed heights. With l = ln(p0 / p00), T0 = Ts0 + A l. */
import { GRAVITY, R_DRY } from "../../model/constants.js";
import type { ReferenceState } from "./case.js";

export function referenceTemperature(
  { seaLevelPressure, seaLevelTemperature, lapse }: ReferenceState,
  p0: number,
): number {
  return seaLevelTemperature + lapse * Math.log(p0 / seaLevelPressure);
}

/** z = -(R / g) (Ts0 l + A l² / 2), m. */
export function referenceHeight({ seaLevelPressure, seaLevelTemperature, lapse }: ReferenceState, p0: number): number {
  const l = Math.log(p0 / seaLevelPressure);
  return -(R_DRY / GRAVITY) * (seaLevelTemperature + (lapse * l) / 2) * l;
}

/** The inverse of `referenceHeight`, Pa. */
export function referencePressure({ seaLevelPressure, seaLevelTemperature, lapse }: ReferenceState, z: number): number {
  const ratio = seaLevelTemperature / lapse;
  return seaLevelPressure * Math.exp(Math.sqrt(ratio * ratio - (2 * GRAVITY * z) / (lapse * R_DRY)) - ratio);
}

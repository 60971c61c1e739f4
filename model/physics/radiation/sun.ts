/** Where the sun stands, and how bright it is. */
import type { Const, Int } from "mm5-adjoint/kernel";
import type { Clock } from "../../state.js";
import type { Surface } from "../ground/surface.js";

export const SECONDS_A_DAY = 86400;
const RADIANS_A_DAY = (2 * Math.PI) / 365;
const SIN_OBLIQUITY = Math.sin((23.5 * Math.PI) / 180);
/** The days from 1 January to the March equinox. */
const EQUINOX = 80;

export interface Sun {
  cosZenith: number;
  /** The flux at the top of the atmosphere over its yearly mean. */
  brightness: number;
}

/** The sun midway to the next radiation step. Its place in the year is renewed once a day. */
export function sunAt(clock: Const<Clock>, surface: Const<Surface>, y: Int, x: Int): Sun {
  const day = clock.startDay + Math.floor((clock.step * clock.timeStep) / SECONDS_A_DAY);
  const sinDeclination = SIN_OBLIQUITY * Math.sin(RADIANS_A_DAY * (day - EQUINOX));
  const cosDeclination = Math.sqrt(1 - sinDeclination ** 2);

  const time = clock.startDay + ((clock.step + clock.radiationSteps / 2) * clock.timeStep) / SECONDS_A_DAY;
  const hourAngle = 2 * Math.PI * (time - Math.floor(time) - 0.5) + surface.longitude.get(y, x);

  const cosYear = Math.cos(RADIANS_A_DAY * day);
  const sinYear = Math.sin(RADIANS_A_DAY * day);
  const annual = 0.034221 * cosYear + 0.00128 * sinYear;
  const semiannual = 0.000719 * (cosYear ** 2 - sinYear ** 2) + 0.000077 * 2 * sinYear * cosYear;
  return {
    cosZenith:
      sinDeclination * surface.sinLatitude.get(y, x) +
      cosDeclination * surface.cosLatitude.get(y, x) * Math.cos(hourAngle),
    brightness: 1.00011 + annual + semiannual,
  };
}

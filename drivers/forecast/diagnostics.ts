/** Quantities that people look at, derived from the model's fields. All are (y, x) at crosses. */
import { GRAVITY, R_DRY } from "../../model/constants.js";
import type { Domain, Field } from "../cases/case.js";
import { field2, layerMidpoints, meanAtCross } from "../cases/fields.js";
import { VAPOUR_BUOYANCY } from "../cases/hydrostatic.js";
import type { NamedFields } from "../formats/output.js";

/** The standard atmosphere's lapse rate, K/m. */
const LAPSE_RATE = 0.0065;

export interface Extremes {
  /** At sea level, Pa. */
  lowestPressure: number;
  /** m/s */
  strongestWind: number;
}

export function layerOf(field: Field, k: number): Field {
  return field2(field.shape.slice(1), (y, x) => field.get(k, y, x));
}

export function windAtCrosses({ U, V }: NamedFields, k: number): Record<"u" | "v" | "speed", Field> {
  const shape = U.shape.slice(1).map((dots) => dots - 1);
  const [u, v] = [layerOf(U, k), layerOf(V, k)].map((dots) => field2(shape, (y, x) => meanAtCross(dots, y, x)));
  return { u, v, speed: field2(shape, (y, x) => Math.hypot(u.get(y, x), v.get(y, x))) };
}

/** Surface pressure carried down to sea level through air that continues the lowest layer at the standard lapse, Pa. */
export function seaLevelPressure(domain: Domain, { T, Q, PP }: NamedFields): Field {
  const { pStar, terrain, reference } = domain;
  const k = domain.nz - 1;
  const sigma = layerMidpoints(domain.sigma)[k];
  const exponent = (R_DRY * LAPSE_RATE) / GRAVITY;
  return field2(pStar.shape, (y, x) => {
    const pressureAt = (level: number): number => reference.topPressure + level * pStar.get(y, x) + PP.get(k, y, x);
    const virtual = T.get(k, y, x) * (1 + VAPOUR_BUOYANCY * (Q?.get(k, y, x) ?? 0));
    const atGround = virtual * (pressureAt(1) / pressureAt(sigma)) ** exponent;
    return pressureAt(1) * (1 + (LAPSE_RATE * terrain.get(y, x)) / atGround) ** (1 / exponent);
  });
}

export function extremesOf(domain: Domain, fields: NamedFields): Extremes {
  const [u, v] = [fields.U.data, fields.V.data];
  return {
    lowestPressure: seaLevelPressure(domain, fields).data.reduce((lowest, pressure) => Math.min(lowest, pressure)),
    strongestWind: Math.sqrt(u.reduce((largest, _, i) => Math.max(largest, u[i] ** 2 + v[i] ** 2), 0)),
  };
}

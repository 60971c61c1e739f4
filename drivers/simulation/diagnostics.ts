/** Quantities that people look at, derived from the model's fields. */
import { seaLevelPressureAt } from "../../model/responses/quantities.js";
import type { Vector } from "../algebra/vector.js";
import type { Domain, Field } from "../cases/case.js";
import { field2 } from "../cases/fields.js";
import type { Snapshot } from "../cases/output.js";
import { geographyOf } from "./responses/records.js";
import { weatherOf } from "./vectors.js";

/** At crosses, Pa. */
export function seaLevelPressure(domain: Domain, state: Vector): Field {
  const [weather, geography] = [weatherOf(state), geographyOf(domain)];
  return field2(domain.pStar.shape, (y, x) => seaLevelPressureAt(weather, geography, y, x));
}

/** Extremes over the domain at one time. */
export interface HistoryEntry {
  seconds: number;
  /** At sea level, Pa. */
  lowestPressure: number;
  /** m/s */
  strongestWind: number;
}

export function extremesOf({ seconds, fields }: Snapshot): HistoryEntry {
  const [u, v] = [fields.U.data, fields.V.data];
  let strongest = 0;
  for (let at = 0; at < u.length; at++) strongest = Math.max(strongest, u[at] ** 2 + v[at] ** 2);
  const lowestPressure = fields.PSEALVLC.data.reduce((lowest, pressure) => Math.min(lowest, pressure));
  return { seconds, lowestPressure, strongestWind: Math.sqrt(strongest) };
}

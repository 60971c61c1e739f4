/** The checks that need no model. */
import { kindOf } from "../kinds.js";
import { isAtSurface, type Observation } from "../observation.js";

/** From below the Dead Sea to above Everest, m. */
const ELEVATIONS = [-500, 9000];
const HIGHEST_PRESSURE = 115e3;

/** Why the observation cannot be right, if it cannot. */
export function grossError(observation: Observation): string | undefined {
  const { kind, platform, date, latitude, longitude, pressure = 1, elevation = 0, value } = observation;
  const { range, placed } = kindOf(kind);
  const within = (number: number, [least, most]: number[]): boolean => number >= least && number <= most;
  if (Number.isNaN(latitude + longitude)) return "no position";
  if (Number.isNaN(date.getTime())) return "no time";
  if (!within(latitude, [-90, 90]) || !within(longitude, [-360, 360])) return "impossible position";
  if (pressure <= 0 || pressure > HIGHEST_PRESSURE || !within(elevation, ELEVATIONS)) return "impossible level";
  // It would otherwise be taken for a report from the ground.
  if (placed === "level" && platform !== "surface" && isAtSurface(observation)) return "no level";
  return within(value, range) ? undefined : "gross error";
}

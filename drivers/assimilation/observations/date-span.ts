import { formatMinute } from "../../common/dates.js";
import type { Observation } from "./observation.js";

/** "reports from 1993-03-13 06:00 to 1993-03-14 00:00". Dates that could not be read do not count. */
export function describeDates(observations: readonly Observation[]): string {
  const times = Float64Array.from(observations, ({ date }) => date.getTime())
    .filter(Number.isFinite)
    .sort();
  if (times.length === 0) return "no report with a date";
  const [first, last] = [times[0], times.at(-1)!].map((time) => formatMinute(new Date(time)));
  return first === last ? `reports of ${first}` : `reports from ${first} to ${last}`;
}

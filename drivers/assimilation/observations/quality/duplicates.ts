/** Observations that repeat one another. */
import { isAtSurface, type Observation } from "../observation.js";
import type { Candidate } from "./screening.js";

/** Its time to the second, its position to about 100 m, and its level to 1 Pa or 1 m. */
export function siteOf(observation: Observation): string {
  const { date, latitude, longitude, pressure, height } = observation;
  const level = isAtSurface(observation) ? "" : pressure ? `p${Math.round(pressure)}` : Math.round(height!);
  const east = Math.round(1000 * (longitude + 360)) % 360e3;
  return `${Math.round(date.getTime() / 1000)} ${Math.round(1000 * latitude)} ${east} ${level}`;
}

/** What else tells two observations of one kind apart: two radars see different parts of the wind at one place. */
export function viewOf({ kind, station, channel = "", period = 0 }: Observation): string {
  return `${kind === "radialVelocity" ? station : ""} ${channel} ${period}`;
}

/** All but the last of each set, since corrections follow what they correct. */
export function duplicates(candidates: Candidate[]): Set<Candidate> {
  const latest = new Map<string, Candidate>();
  const repeated = new Set<Candidate>();
  for (const candidate of candidates) {
    const { observation } = candidate;
    const { kind, azimuth = "", tilt = "", zenith = "" } = observation;
    const key = `${kind} ${siteOf(observation)} ${viewOf(observation)} ${azimuth} ${tilt} ${zenith}`;
    if (latest.has(key)) repeated.add(latest.get(key)!);
    latest.set(key, candidate);
  }
  return repeated;
}

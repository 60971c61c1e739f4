import type { Observation } from "../../assimilation/observations/observation.js";
import { digest } from "../../formats/restart-file.js";

/** Stored restart files hold the digest of just these, in this order. */
const NUMBERS = [
  ...(["latitude", "longitude", "pressure", "height", "elevation", "value", "error"] as const),
  ...(["azimuth", "tilt", "period", "zenith"] as const),
];

/** Stands in a fingerprint for all that the analysis takes from these observations. */
export function digestOfObservations(observations: readonly Observation[]): string {
  const width = NUMBERS.length + 1;
  const numbers = new Float64Array(observations.length * width);
  observations.forEach((observation, n) => {
    // NaN would not do for an absent number, as its bits differ between machines.
    NUMBERS.forEach((name, m) => (numbers[n * width + m] = observation[name] ?? Infinity));
    numbers[n * width + NUMBERS.length] = observation.date.getTime();
  });
  const names = observations.map(({ kind, platform, channel = "" }) => `${kind},${platform},${channel}`);
  return digest(numbers, names.join("\n"));
}

/**
 * What tells one analysis's inputs from another's, in a restart file. Stored files hold these very entries. Nothing that
 * the model computes may enter the first cycle's: its rounding differs between releases, which must read that file.
 */

import { readFileSync } from "node:fs";
import { VARIABLES, type Statistics } from "../../assimilation/background/statistics.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import type { Assimilation, Request } from "../../assimilation/pose.js";
import { digest, type Fingerprint } from "../../formats/restart-file.js";

/** Stored restart files hold the digest of just these, in this order. */
const NUMBERS = [
  ...(["latitude", "longitude", "pressure", "height", "elevation", "value", "error"] as const),
  ...(["azimuth", "tilt", "period", "zenith"] as const),
];

/** Stands in a fingerprint for all that the analysis takes from these observations. */
function digestOfObservations(observations: readonly Observation[]): string {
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

/** `hasOwnBackground` is for one that follows neither from the case nor from the settings. */
export function fingerprintOfInputs(
  request: Request,
  assimilation: Assimilation,
  given: Record<"isTwin" | "hasOwnBackground", boolean>,
): Fingerprint {
  const { window, gridded, reports, userTerms = [] } = request;
  const { problem, statistics } = assimilation;
  const hasFiles = reports !== undefined && !given.isTwin;
  const entries: Record<string, string | false | undefined> = {
    "the window": hasFiles && `${window} steps`,
    [hasFiles ? "background" : "--initial"]: (hasFiles || given.hasOwnBackground) && digest(problem.background.data),
    "background errors": statistics && digestOfStatistics(statistics, problem.space.size),
    observations: hasFiles && digestOfObservations(assimilation.reports!.screening.accepted),
    [hasFiles ? "gridded observations" : "--observations"]:
      gridded && !given.isTwin && digest(...[...gridded.fields.values()].map(({ data }) => data)),
    "indirect observations":
      reports && given.isTwin && digestOfObservations(reports.observations.map((each) => ({ ...each, value: 0 }))),
    "operators and channels": reports && digest(...reports.operators.sources.map((path) => readFileSync(path))),
    ...Object.fromEntries(userTerms.map(({ name, source }) => [`cost term ${name}`, digest(source)])),
    // Their order decides the rounding of their sum.
    "the list of --cost terms": userTerms.map(({ name }) => name).join(", ") || "empty",
  };
  return Object.fromEntries(Object.entries(entries).filter((entry): entry is [string, string] => Boolean(entry[1])));
}

function digestOfStatistics({ levels, modes, balance }: Statistics, size: number): string {
  const profiles = VARIABLES.map((name) => modes[name].map(({ length, profile }) => [length, profile]));
  return digest(JSON.stringify([size, levels, profiles, balance.temperature, balance.pressure]));
}

/** Quality control. Each check sees only what the checks before it have passed. */
import type { Run } from "../../../simulation/run.js";
import { errorOf } from "../kinds.js";
import type { Observation } from "../observation.js";
import { farFromBackground } from "./departures.js";
import { duplicates } from "./duplicates.js";
import { grossError } from "./gross-errors.js";
import type { Candidate, Rejection, Screening } from "./screening.js";
import { thinnedOut } from "./thinning.js";

export { describeScreening, screeningSummary, type Rejection, type Screening } from "./screening.js";

/** For each observation, its value simulated from the background, or the reason why it has none. */
export type Background = (observations: Observation[]) => ArrayLike<number | string>;

/** What is accepted keeps its order. */
export function screen(
  reading: { observations: Observation[]; rejected?: Rejection[] },
  { weatherCase, settings }: Pick<Run, "weatherCase" | "settings">,
  simulate: Background,
): Screening {
  const rejected = [...(reading.rejected ?? [])];
  const plausible = reading.observations.filter((observation) => {
    const reason = grossError(observation);
    if (reason) rejected.push({ observation, reason });
    return !reason;
  });

  const simulated = simulate(plausible);
  let candidates: Candidate[] = [];
  plausible.forEach((observation, n) => {
    const background = simulated[n];
    if (typeof background === "string") rejected.push({ observation, reason: background });
    else if (!Number.isFinite(background)) rejected.push({ observation, reason: "no value in the background" });
    else candidates.push({ observation: { ...observation, error: errorOf(observation) }, background });
  });

  const reject = (reason: string, failing: Set<Candidate>): void => {
    for (const candidate of failing) rejected.push({ ...candidate, reason });
    candidates = candidates.filter((candidate) => !failing.has(candidate));
  };
  if (settings.QC_DEPARTURE > 0)
    reject("far from the background", farFromBackground(candidates, settings.QC_DEPARTURE));
  if (settings.QC_DUPLICATES) reject("duplicate", duplicates(candidates));
  if (settings.THIN_KM > 0) reject("thinned", thinnedOut(candidates, weatherCase, settings));
  return {
    accepted: candidates.map(({ observation }) => observation),
    background: Float64Array.from(candidates, ({ background }) => background),
    rejected,
  };
}

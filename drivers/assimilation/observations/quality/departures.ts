/** The check against the background. */
import { groupBy } from "../../../common/group-by.js";
import { clamp } from "../../../common/numbers.js";
import { siteOf } from "./duplicates.js";
import type { Candidate } from "./screening.js";

/** The standard deviation of a normal distribution over the median of its absolute values. */
const SPREAD_PER_MEDIAN = 1.4826;
/** A few observations could all be wrong, and so say nothing of the background. */
const FEWEST_FOR_SPREAD = 10;
/** In observation errors. Unbounded, a spread would excuse a whole file in the wrong unit. */
const WIDEST_SPREAD = 3;

const misfit = ({ observation, background }: Candidate): number =>
  Math.abs(observation.value - background) / observation.error;

const isWind = ({ observation: { kind } }: Candidate): boolean => kind === "u" || kind === "v";

/**
 * Those more than `limit` spreads away. The spread is the observation's error, widened where the median departure of
 * its kind and platform shows the background to be poor. The two components of a wind fail together.
 */
export function farFromBackground(candidates: Candidate[], limit: number): Set<Candidate> {
  const far = new Set<Candidate>();
  const groups = groupBy(candidates, ({ observation }) => `${observation.kind} ${observation.platform}`);
  for (const group of groups.values()) {
    const median = group.length < FEWEST_FOR_SPREAD ? 0 : Float64Array.from(group, misfit).sort()[group.length >> 1];
    const spread = clamp(SPREAD_PER_MEDIAN * median, 1, WIDEST_SPREAD);
    for (const candidate of group) if (misfit(candidate) > limit * spread) far.add(candidate);
  }
  const badWinds = new Set([...far].filter(isWind).map(({ observation }) => siteOf(observation)));
  if (badWinds.size === 0) return far;
  for (const wind of candidates.filter(isWind)) if (badWinds.has(siteOf(wind.observation))) far.add(wind);
  return far;
}

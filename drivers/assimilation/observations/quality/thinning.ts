/** Thinning: close observations share their errors, which the cost function takes to be independent. */
import type { Case } from "../../../cases/case.js";
import { projectedMap } from "../../../cases/projection.js";
import type { Settings } from "../../../simulation/settings/settings.js";
import { viewOf } from "./duplicates.js";
import { pressureLevel } from "./levels.js";
import type { Candidate } from "./screening.js";

/** All but the one nearest the middle of each box in space and time, for each kind, platform and view. */
export function thinnedOut(
  candidates: Candidate[],
  { domain, start }: Case,
  { THIN_KM, THIN_HPA, THIN_MIN }: Settings,
): Set<Candidate> {
  const map = projectedMap(domain.projection);
  const nearest = new Map<string, { candidate: Candidate; distance: number }>();
  for (const candidate of candidates) {
    const { observation } = candidate;
    const { x, y } = map.toPlane(observation.latitude, observation.longitude);
    const level = (pressureLevel(observation, domain) ?? 0) / (100 * THIN_HPA);
    const time = (observation.date.getTime() - start.getTime()) / (60e3 * THIN_MIN || 1);
    const position = [x / (1000 * THIN_KM), y / (1000 * THIN_KM), level, time];
    const box = position.map(Math.round);
    const distance = position.reduce((sum, at, n) => sum + (at - box[n]) ** 2, 0);
    const key = `${observation.kind} ${observation.platform} ${viewOf(observation)} ${box}`;
    if (distance < (nearest.get(key)?.distance ?? Infinity)) nearest.set(key, { candidate, distance });
  }
  const thinned = new Set(candidates);
  for (const { candidate } of nearest.values()) thinned.delete(candidate);
  return thinned;
}

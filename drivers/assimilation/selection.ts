/** Which reports the settings leave out, and to which cycle each of the others goes. */
import { secondsBetween } from "../common/dates.js";
import type { Run } from "../simulation/run.js";
import type { Settings } from "../simulation/settings/settings.js";
import { cycleAt } from "./cycles.js";
import type { Method } from "./method.js";
import { kindOf, type KindName } from "./observations/kinds.js";
import type { Observation } from "./observations/observation.js";
import type { Rejection } from "./observations/quality/screen.js";

export interface Share {
  observations: Observation[];
  rejected: Rejection[];
}

/** The direct kinds, under the setting that leaves them out. */
const EXCLUDED_BY = {
  NOT_UU: ["u"],
  NOT_VV: ["v"],
  NOT_TT: ["temperature"],
  NOT_QQ: ["mixingRatio", "specificHumidity", "relativeHumidity", "dewPoint"],
  NOT_PP: ["pressure", "height", "surfacePressure", "seaLevelPressure", "altimeter"],
} satisfies Partial<Record<keyof Settings, KindName[]>>;

const EXCLUSION_OF = new Map<string, keyof typeof EXCLUDED_BY>(
  Object.entries(EXCLUDED_BY).flatMap(([name, kinds]) => kinds.map((kind) => [kind, name as keyof typeof EXCLUDED_BY])),
);

/** One share for each cycle. What lies in no window goes to the nearest, whose quality control counts it. */
export function divideAmongCycles(
  { model, settings, weatherCase }: Run,
  method: Method,
  window: number,
  reading: Share,
): Share[] {
  const windowSeconds = window * model.timeStep;
  const shares = Array.from({ length: settings.CYCLES }, (): Share => ({ observations: [], rejected: [] }));
  const place = (date: Date): { share: Share; minutes: number } => {
    const seconds = secondsBetween(weatherCase.start, date);
    // A report whose date could not be read has NaN here.
    const cycle = cycleAt(seconds, method, windowSeconds, shares.length) || 0;
    return { share: shares[cycle], minutes: (seconds - cycle * windowSeconds) / 60 };
  };
  for (const rejection of reading.rejected) place(rejection.observation.date).share.rejected.push(rejection);
  for (const observation of reading.observations) {
    const { share, minutes } = place(observation.date);
    const reason = whyLeftOut(settings, observation, minutes);
    if (reason) share.rejected.push({ observation, reason });
    else share.observations.push(observation);
  }
  return shares;
}

function whyLeftOut(
  settings: Settings,
  { kind, pressure = Infinity }: Observation,
  minutes: number,
): string | undefined {
  const exclusion = EXCLUSION_OF.get(kind);
  if (exclusion && settings[exclusion]) return `left out by ${exclusion}`;
  if (exclusion === "NOT_QQ" && pressure < settings.QTOP) return "above QTOP";
  const { times } = kindOf(kind);
  const isChosen =
    settings[times].length === 0 || settings[times].some((time) => Math.abs(minutes - time) <= settings.OBSTIME_TOL);
  return isChosen ? undefined : `not at a time of ${times}`;
}

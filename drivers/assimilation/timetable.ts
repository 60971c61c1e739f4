/** When the fields and the twin's indirect kinds are observed in each cycle. */
import { progress } from "../common/progress.js";
import type { Run } from "../simulation/run.js";
import { ROUNDING } from "../simulation/sampler.js";
import type { Settings } from "../simulation/settings/settings.js";
import { windowOf } from "./cycles.js";
import type { Method } from "./method.js";

const TIMINGS = ["OBSTIME", "OBSTIME2", "OBSTIME3"] as const;

/** In minutes from the start of a cycle. */
export type Times = Pick<Settings, (typeof TIMINGS)[number]>;

export const lastOf = (times: Times): number => Math.max(0, ...TIMINGS.flatMap((name) => times[name]));

const mapTimes = (times: Times, change: (minutes: number[], name: string) => number[]): Times =>
  Object.fromEntries(TIMINGS.map((name) => [name, change(times[name], name)])) as Times;

export interface Timetable {
  /** In steps. */
  window: number;
  /** Where two windows meet, the earlier cycle takes the observations. */
  timesOf(cycle: number): Times;
}

export function timetableOf(run: Run, method: Method, hasReports: boolean, isOnGrid: boolean): Timetable {
  const { model, settings } = run;
  if (method === "3dvar")
    return { window: windowOf(run, method), timesOf: () => ({ OBSTIME: [0], OBSTIME2: [], OBSTIME3: [] }) };
  const window = windowOf(run, method, hasReports ? undefined : lastOf(settings));
  const pastEnd = (minutes: number): number => (60 * minutes) / model.timeStep - window;

  // Beside reports, a single analysis takes the fields of all OBSTIME, whatever WINDOW makes of the reports.
  const isBounded = isOnGrid && (settings.CYCLES > 1 || (settings.WINDOW > 0 && !hasReports));
  const first = mapTimes(settings, (all, name) => {
    const beyond = all.filter((minutes) => isBounded && pastEnd(minutes) > ROUNDING);
    if (beyond.length > 0) progress(`${name} = ${beyond.join(", ")} lies beyond WINDOW, and is left out.`);
    return all.filter((minutes) => !beyond.includes(minutes));
  });
  const isAtEnd = (minutes: number): boolean => Math.abs(pastEnd(minutes)) <= ROUNDING;
  const later = mapTimes(first, (all) => all.filter((minutes) => minutes > 0 || !all.some(isAtEnd)));
  return { window, timesOf: (cycle) => (cycle === 0 ? first : later) };
}

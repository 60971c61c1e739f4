/** A case taken up at a later time, as each cycle after the first is. */
import { groundW } from "../../model/boundary/ground.js";
import type { Fields } from "../../model/state.js";
import { intervalFrom, isOnRings, mapAtmosphere } from "../cases/boundaries.js";
import type { Case } from "../cases/case.js";
import { field3, mapField } from "../cases/fields.js";
import { createGrid } from "../cases/grid.js";
import { formatDuration, secondsAfter, secondsBetween } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { progress } from "../common/progress.js";
import { isNetcdf, readNetcdf } from "../formats/netcdf/reader.js";

/** The attribute of a netCDF file whose time is later than its case's start, and which moves the start there. */
export const LATER_CYCLE = { cycled: 1 };

/**
 * The clock and the boundaries are those of the later time. The case has no analysis of that time, so its initial
 * fields are right only on the boundary rings, from which the model measures departures: a run must bring its own.
 */
export function laterCase(weatherCase: Case, seconds: number): Case {
  const boundaries = weatherCase.boundaries
    .filter(({ end }) => end > seconds)
    .map((each) => intervalFrom(seconds, each));
  const initial = mapAtmosphere(weatherCase.initial, (inside, key) => {
    const { data: rings } = boundaries[0].value[key] ?? inside;
    return mapField(inside, (value, at) => (isOnRings(inside.shape, at) ? rings[at] : value));
  });
  const grid = createGrid(weatherCase.domain, false);
  initial.w = field3(initial.w.shape, (k, y, x) => (k === grid.nz ? groundW(grid, initial as Fields, y, x) : 0));
  return { ...weatherCase, start: secondsAfter(weatherCase.start, seconds), initial, boundaries };
}

/** The case from the time of `path` on, if that file is the result of a later cycle. Otherwise the case as it is. */
export async function caseStartingWith(path: string | undefined, weatherCase: Case): Promise<Case> {
  const start = await startOfLaterCycle(path);
  const seconds = start ? secondsBetween(weatherCase.start, start) : 0;
  if (seconds <= 0) return weatherCase;
  const reach = weatherCase.boundaries.at(-1)!.end;
  const lead = `${path} is an analysis ${formatDuration(seconds)} after the start of the case`;
  if (seconds >= reach) throw new InputError(`${lead}, whose boundaries cover only ${formatDuration(reach)}.`);
  progress(`${lead}, so the run starts there.`);
  return laterCase(weatherCase, seconds);
}

export async function startOfLaterCycle(path?: string): Promise<Date | undefined> {
  if (path === undefined || !isNetcdf(path)) return undefined;
  const { attributes, start } = await readNetcdf(path, () => false);
  return attributes.cycled === LATER_CYCLE.cycled ? start : undefined;
}

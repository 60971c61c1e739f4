/** The indirect observations of a twin experiment: the true run's values, without noise, on a regular network. */
import type { Domain } from "../../cases/case.js";
import { RADIANS } from "../../cases/projection.js";
import { secondsAfter } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { stepsWithin, type Run } from "../../simulation/run.js";
import type { Settings } from "../../simulation/settings/settings.js";
import { isBuiltIn, kindOf, KINDS } from "../observations/kinds.js";
import type { Observation } from "../observations/observation.js";
import { Observer } from "../observations/observer.js";
import type { Operators } from "../observations/operators.js";

/** In grid lengths, between sites and from the edge. */
const SITE_SPACING = 2;
/** Above the ground, m, for the kinds that have a level. */
const HEIGHTS = [1000, 2500, 4000, 6000, 8000];
/** What each setting observes unless TWIN_KINDS says. */
const USUAL_KINDS = { OBSTIME2: "precipitableWater", OBSTIME3: "rainfall" } as const;
const TIMINGS = ["OBSTIME2", "OBSTIME3"] as const;

/** At the times of `run`'s settings, after its own start. `truth` may have begun earlier. */
export function twinObservations(run: Run, truth: Run, operators: Operators): Observation[] {
  const blanks = kindsToObserve(run.settings, operators).flatMap((kind) => {
    const network = networkOf(run, kind, operators);
    const { unplaced } = new Observer(run, network, operators);
    if (unplaced.size < network.length) return network.filter((_, i) => !unplaced.has(i));
    const [reason = "it needs a time after the start"] = unplaced.values();
    throw new InputError(
      `${kindOf(kind).times}: this run cannot observe ${kind}: ${reason}. TWIN_KINDS chooses the kinds.`,
    );
  });
  const values = new Observer(truth, blanks, operators).simulateRun(truth.model.control);
  return blanks.map((blank, i) => ({ ...blank, value: values[i] }));
}

function kindsToObserve(settings: Settings, { users }: Operators): string[] {
  const inUse = TIMINGS.filter((timing) => settings[timing].length > 0);
  if (settings.TWIN_KINDS.length === 0) return inUse.map((timing) => USUAL_KINDS[timing]);

  const known = [...Object.keys(KINDS).filter((kind) => kindOf(kind).times !== "OBSTIME"), ...users.keys()];
  const kinds = settings.TWIN_KINDS.map((name) => {
    const kind = known.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
    if (!kind)
      throw new InputError(`TWIN_KINDS: ${name} is not one of the indirect kinds, which are ${known.join(", ")}.`);
    const { times } = kindOf(kind);
    if (settings[times].length === 0) throw new InputError(`TWIN_KINDS: ${kind} needs times in ${times}.`);
    return kind;
  });
  const idle = inUse.find((timing) => !kinds.some((kind) => kindOf(kind).times === timing));
  if (idle)
    throw new InputError(`${idle} has times, but TWIN_KINDS names none of its kinds, such as ${USUAL_KINDS[idle]}.`);
  return [...new Set(kinds)];
}

/** Its observations have no values yet. Rain accumulates from one time to the next. */
function networkOf({ model, settings, weatherCase }: Run, kind: string, { channels }: Operators): Observation[] {
  const { times: timing, placed } = kindOf(kind);
  const seconds = settings[timing].map((minutes) => stepsWithin(model, timing, minutes) * model.timeStep);
  return seconds.flatMap((time, n) => {
    const period = time - (seconds[n - 1] ?? 0);
    if (kind === "rainfall" && period === 0) return [];
    const date = secondsAfter(weatherCase.start, time);
    return sitesOf(weatherCase.domain).flatMap(({ ground, azimuth, ...place }): Observation[] => {
      const blank = { kind, platform: "twin", station: "", date, ...place, value: 0 };
      if (kind === "rainfall") return [{ ...blank, period }];
      if (kind === "brightnessTemperature")
        return channels.map(({ name, error }) => ({ ...blank, channel: name, error }));
      if (placed === "column" && isBuiltIn(kind)) return [blank];
      return HEIGHTS.map((height) => ({ ...blank, height: ground + height, azimuth }));
    });
  });
}

/** Cross points. The azimuth is about that of a radar in the middle of the domain. */
function sitesOf({
  terrain,
  latitudeCross,
  longitudeCross,
}: Domain): Record<"latitude" | "longitude" | "ground" | "azimuth", number>[] {
  const [ny, nx] = terrain.shape;
  const along = (count: number): number[] =>
    Array.from({ length: Math.floor((count - 1) / SITE_SPACING) - 1 }, (_, n) => (n + 1) * SITE_SPACING);
  return along(ny).flatMap((y) =>
    along(nx).map((x) => ({
      latitude: latitudeCross.get(y, x),
      longitude: longitudeCross.get(y, x),
      ground: terrain.get(y, x),
      azimuth: 180 + Math.atan2(nx / 2 - x, ny / 2 - y) / RADIANS,
    })),
  );
}

/** The work of MM5's INTERPF: from pressure levels on the model's grid to a case. */
import { boundariesBetween } from "../../cases/boundaries.js";
import type { Case, Domain } from "../../cases/case.js";
import { makeDomain } from "../../cases/domain.js";
import type { Analysis, Announce, PressureLevels } from "../../cases/pressure-levels.js";
import { referenceTemperature } from "../../cases/reference-state.js";
import { secondsBetween } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { lowerBoundary } from "./lower-boundary.js";
import { surfaceAir } from "./surface-air.js";
import { toSigma } from "./to-sigma.js";
import { hectopascals, timeOf, upperAir } from "./upper-air.js";

interface CaseOptions extends Pick<Domain, "sigma" | "reference"> {
  name: string;
  /** How long the fixed boundaries of a lone analysis last. */
  hours?: number;
  /** Hears of each fallback once. */
  announce: Announce;
}

/** K: the reference atmosphere cools upward without end, and its heights collapse as it nears zero. */
const COLDEST_REFERENCE = 50;
/** Pa: the least that the model may hold above its highest mountain. */
const THINNEST_COLUMN = 1e4;

export function toCase({ land, analyses }: PressureLevels, options: CaseOptions): Case {
  const { name, sigma, reference, hours = 24 } = options;
  const announce = onceEach(options.announce);
  const times = evenTimes(analyses);
  const domain = makeDomain(land.grid, { sigma, reference }, land.terrain);
  requireSoundTop(domain);
  const states = analyses.map((analysis, n) => {
    const air = upperAir(analysis, reference.topPressure, announce);
    const surface = surfaceAir(analysis, air, land.terrain, announce);
    return { seconds: times[n], atmosphere: toSigma(domain, air, surface), airTemperature: surface.t };
  });
  const airTemperatures = states.map(({ airTemperature }) => airTemperature);
  if (states.length === 1) {
    announce(`The data have one time alone, so the lateral boundaries stay fixed for ${hours} h.`);
    states.push({ ...states[0], seconds: 3600 * hours });
  }
  return {
    name,
    start: analyses[0].date,
    domain,
    initial: states[0].atmosphere,
    surface: lowerBoundary(land, analyses, airTemperatures, announce),
    boundaries: boundariesBetween(states),
  };
}

function onceEach(announce: Announce): Announce {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) announce(message);
    said.add(message);
  };
}

/** Seconds since the first. MM5's boundary file has one interval for all its times. */
function evenTimes(analyses: Analysis[]): number[] {
  if (analyses.length === 0) throw new InputError("the data have no time in the period");
  const times = analyses.map(({ date }) => secondsBetween(analyses[0].date, date));
  const steps = times.slice(1).map((time, n) => time - times[n]);
  const shortest = Math.min(...steps);
  const odd = steps.findIndex((step) => (shortest > 0 ? step !== shortest : step <= 0));
  if (odd < 0) return times;
  const need = shortest > 0 ? `evenly spaced, ${shortest / 3600} h apart` : "in order";
  throw new InputError(
    `the data's times must be ${need}, but ${timeOf(analyses[odd + 1])} follows ${timeOf(analyses[odd])}`,
  );
}

function requireSoundTop({ reference, pStar }: Domain): void {
  const top = `the model's top at ${hectopascals(reference.topPressure)}`;
  const coldest = referenceTemperature(reference, reference.topPressure);
  if (coldest < COLDEST_REFERENCE) {
    throw new InputError(`${top} is too high for the reference state, which falls to ${Math.round(coldest)} K there`);
  }
  if (!pStar.data.every((depth) => depth >= THINNEST_COLUMN)) {
    throw new InputError(`${top} must be at least ${hectopascals(THINNEST_COLUMN)} above the highest terrain`);
  }
}

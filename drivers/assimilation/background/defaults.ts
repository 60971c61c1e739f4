/** Round figures for the errors of a short forecast, fitted to any grid. They are this project's own. */
import type { Domain } from "../../cases/case.js";
import { ERROR_PRESSURES } from "../../cases/variables.js";
import { interpolateInLogPressure } from "../../common/numbers.js";
import { gaussian, leadingProfiles, levelPressures, windOfPotential, withDeviations } from "./statistics.js";
import type { Mode, Statistics } from "./statistics.js";

/** Profiles are at `ERROR_PRESSURES`. Winds are of each component, m/s. */
const ROTATIONAL_WIND = [2.2, 2.7, 2.9, 2.4, 2, 1.8, 1.6];
const DIVERGENT_WIND = [0.8, 1, 1, 0.8, 0.8, 0.9, 1];
/** K */
const UNBALANCED_TEMPERATURE = [0.7, 0.7, 0.6, 0.5, 0.6, 0.7, 0.9];
/** Shares of saturation. */
const HUMIDITY = [0.005, 0.04, 0.1, 0.13, 0.13, 0.11, 0.07];
/** Of the column's mean of δp / ρ, m2 s-2: about 0.2 hPa at the ground. */
const UNBALANCED_PRESSURE = 15;
/** Of cloud and rain, as a share of what there is. */
const CONDENSATE = 0.5;

/** m */
const SYNOPTIC_LENGTH = 400e3;
/** In grid lengths. The model damps what is narrower. */
const SHORTEST = 1.5;

/** Errors are the sum of a broad, deep part and a narrow, shallow one, which gives their spectrum a tail. */
const SCALES = [
  { variance: 0.7, length: 1, depth: 1 },
  { variance: 0.3, length: 0.5, depth: 0.7 },
];

/** The synoptic length, shortened to fit the domain six times, but no less than the grid resolves, m. */
export function defaultLength({ ny, nx, spacing }: Domain): number {
  return Math.max(Math.min(SYNOPTIC_LENGTH, (Math.min(ny, nx) * spacing) / 6), 2 * spacing);
}

export function defaultStatistics(domain: Domain, depthFactor: number): Statistics {
  const levels = levelPressures(domain);
  const length = defaultLength(domain);
  const modes = (errors: number[], breadth: number, depth: number): Mode[] =>
    twoScales(domain, interpolateInLogPressure(errors, ERROR_PRESSURES, levels), breadth * length, depthFactor * depth);
  const ofWind = (mode: Mode): Mode => ({
    ...mode,
    profile: mode.profile.map((wind) => wind / windOfPotential(mode.length, domain.spacing)),
  });
  return {
    levels,
    modes: {
      streamfunction: modes(ROTATIONAL_WIND, 1, 0.45).map(ofWind),
      velocityPotential: modes(DIVERGENT_WIND, 1, 0.25).map(ofWind),
      temperature: modes(UNBALANCED_TEMPERATURE, 0.7, 0.2),
      pressure: [{ length, profile: [UNBALANCED_PRESSURE] }],
      humidity: modes(HUMIDITY, 0.6, 0.2),
    },
    balance: { temperature: levels.map(() => 1), pressure: 1 },
  };
}

export function condensateModes(domain: Domain): Mode[] {
  const levels = levelPressures(domain);
  const deviations = levels.map(() => CONDENSATE);
  return gaussianModes(levels, deviations, SHORTEST * domain.spacing, 0.4);
}

function twoScales(domain: Domain, deviations: number[], length: number, depth: number): Mode[] {
  return SCALES.flatMap((scale) => {
    const share = deviations.map((value) => value * Math.sqrt(scale.variance));
    const resolved = Math.max(scale.length * length, SHORTEST * domain.spacing);
    return gaussianModes(levelPressures(domain), share, resolved, scale.depth * depth);
  });
}

/** Modes whose vertical correlation is Gaussian in ln p, over the given depth. */
export function gaussianModes(levels: number[], deviations: number[], length: number, depth: number): Mode[] {
  const correlation = levels.map((p) => levels.map((other) => gaussian(Math.log(p / other), depth)));
  return withDeviations(leadingProfiles(correlation), deviations).map((profile) => ({ length, profile }));
}

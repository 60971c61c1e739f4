/** The built-in kinds of observation. */
import type { Observation } from "./observation.js";

export interface Kind {
  description: string;
  units: string;
  /** Beyond these a value is a gross error. */
  range: [number, number];
  /** The standard deviation of a datum that states none: the instrument's error and what a grid cannot represent. */
  error(observation: Observation): number;
  /** The setting that lists its times. The kinds of OBSTIME are the direct ones. */
  times: "OBSTIME" | "OBSTIME2" | "OBSTIME3";
  /** `level`: by pressure or height, or at a station. `height`: by height alone. `column`: it has no level. */
  placed: "level" | "height" | "pressure" | "column";
}

type Size = number | Kind["error"];

const kindsOf =
  (times: Kind["times"]) =>
  (description: string, units: string, range: Kind["range"], placed: Kind["placed"], size: Size): Kind => {
    const error = typeof size === "number" ? () => size : size;
    return { description, units, range, placed, times, error };
  };
const [direct, sounded, precipitating] = (["OBSTIME", "OBSTIME2", "OBSTIME3"] as const).map(kindsOf);

/** An error that is a share of the value, and at least `floor`. */
const share =
  (fraction: number, floor: number): Size =>
  ({ value }) =>
    Math.max(fraction * Math.abs(value), floor);

export const KINDS = {
  u: direct("Eastward wind", "m s-1", [-150, 150], "level", 2),
  v: direct("Northward wind", "m s-1", [-150, 150], "level", 2),
  temperature: direct("Temperature", "K", [170, 335], "level", ({ platform }) => (platform === "surface" ? 2 : 1)),
  mixingRatio: direct("Vapour mixing ratio", "kg kg-1", [0, 0.045], "level", share(0.15, 1e-4)),
  specificHumidity: direct("Specific humidity", "kg kg-1", [0, 0.043], "level", share(0.15, 1e-4)),
  relativeHumidity: direct("Relative humidity over water", "%", [0, 110], "level", 12),
  dewPoint: direct("Dew point", "K", [160, 312], "level", 3),
  pressure: direct("Pressure at a height", "Pa", [100, 110_000], "height", 100),
  height: direct("Height of a pressure level", "m", [-1000, 50_000], "pressure", 12),
  surfacePressure: direct("Pressure at a station", "Pa", [45_000, 110_000], "column", 100),
  seaLevelPressure: direct("Sea-level pressure", "Pa", [85_000, 109_000], "column", 120),
  altimeter: direct("Altimeter setting", "Pa", [85_000, 109_000], "column", 100),
  precipitableWater: sounded("Precipitable water", "kg m-2", [0, 100], "column", 1.5),
  refractivity: sounded("Radio refractivity", "N", [0, 500], "height", share(0.01, 0.2)),
  brightnessTemperature: sounded("Clear-sky brightness temperature", "K", [100, 350], "column", 0.5),
  radialVelocity: precipitating("Doppler velocity, away from the radar", "m s-1", [-120, 120], "level", 2),
  reflectivity: precipitating("Radar reflectivity", "dBZ", [-35, 80], "level", 5),
  rainfall: precipitating("Accumulated rainfall", "kg m-2", [0, 2000], "column", share(0.25, 0.5)),
} satisfies Record<string, Kind>;

export type KindName = keyof typeof KINDS;

export const isBuiltIn = (name: string): name is KindName => Object.hasOwn(KINDS, name);

/** A user's operator says nothing of its values, so its observations should state their errors. */
const USERS_KIND = sounded("A user's operator", "", [-Infinity, Infinity], "column", 1);

export const kindOf = (name: string): Kind => (isBuiltIn(name) ? KINDS[name] : USERS_KIND);

export const errorOf = (observation: Observation): number =>
  observation.error ?? kindOf(observation.kind).error(observation);

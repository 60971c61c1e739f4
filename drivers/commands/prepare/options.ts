/** What the user may ask of `mm5ad prepare`, and how each option's text is read. Values come out in SI units. */
import { InvalidArgumentError } from "commander";
import { BOUNDARY_RINGS } from "../../cases/case.js";
import { wrapLongitude, type Projection } from "../../cases/projection.js";
import { parseAngle } from "../../common/angles.js";

/** Degrees north and east. */
export interface Place {
  latitude: number;
  longitude: number;
}

export interface GridOptions {
  centre?: Place;
  spacing?: number;
  size?: { ny: number; nx: number };
  projection?: Projection["kind"];
  trueLatitudes?: number[];
}

/** Times are in milliseconds since 1970, and `hours` and `interval` in hours. */
export interface PeriodOptions {
  start?: number;
  end?: number;
  hours?: number;
  interval?: number;
}

export interface PrepareOptions extends GridOptions, PeriodOptions {
  /** Sigma on the interfaces, from the top. */
  levels?: Float64Array;
  top?: number;
  referenceTemperature?: number;
  terrain?: string;
  landMask?: string;
  seaTemperature?: string;
  smooth?: number;
  field?: string[];
  out?: string;
  overwrite?: boolean;
}

export const GRID_OPTIONS = ["centre", "spacing", "size", "projection", "trueLatitudes"] as const;
export const POINTS = { least: 2 * BOUNDARY_RINGS + 1, most: 1000 };
const LAYERS = { least: 3, most: 200 };
/** MM5's files hold sigma in single precision. */
const THINNEST_LAYER = 1e-4;

/** "--land-mask" for "landMask". */
export const flagOf = (name: keyof PrepareOptions): string => `--${name.replace(/[A-Z]/g, "-$&").toLowerCase()}`;

function demand(holds: unknown, advice: string): asserts holds {
  if (!holds) throw new InvalidArgumentError(advice);
}

/** A decimal number, perhaps followed by its unit; otherwise NaN. */
function decimal(text: string, unit = ""): number {
  return Number(new RegExp(`^\\s*([+-]?(?:\\d+\\.?\\d*|\\.\\d+))\\s*(?:${unit})?\\s*$`, "i").exec(text)?.[1]);
}

function within(value: number, least: number, most: number, what: string): number {
  demand(value >= least && value <= most, `Give ${what}, from ${least} to ${most}.`);
  return value;
}

const angle = (text: string, hemispheres: string): number => parseAngle(text, hemispheres) ?? NaN;

export function centre(text: string): Place {
  const parts = text.split(",");
  const [latitude, longitude] = [angle(parts[0], "NS"), angle(parts[1] ?? "", "EW")];
  demand(
    parts.length === 2 && Math.abs(latitude) <= 90 && Math.abs(longitude) <= 360,
    "Give the latitude and then the longitude, as 50N,7W or 50,-7.",
  );
  return { latitude, longitude: wrapLongitude(longitude) };
}

export function trueLatitudes(text: string): number[] {
  const latitudes = text.split(",").map((part) => angle(part, "NS"));
  demand(
    latitudes.length <= 2 && latitudes.every((latitude) => Math.abs(latitude) <= 90),
    "Give one latitude or two, as 60,30 or 60S,30S.",
  );
  return latitudes;
}

export function size(text: string): { ny: number; nx: number } {
  const [ny, nx] = (/^(\d+)\s*[x×,]\s*(\d+)$/i.exec(text.trim()) ?? []).slice(1).map(Number);
  demand(ny !== undefined, "Give the points from south to north and from west to east, as 26x31.");
  for (const points of [ny, nx]) within(points, POINTS.least, POINTS.most, "each number of points");
  return { ny, nx };
}

export const evenLayers = (count: number): Float64Array =>
  Float64Array.from({ length: count + 1 }, (_, k) => k / count);

/** A list may run either way: INTERPF's runs up from the ground. */
export function levels(text: string): Float64Array {
  const numbers = text.split(",").map((part) => decimal(part));
  const count = numbers.length === 1 ? numbers[0] : numbers.length - 1;
  demand(Number.isInteger(count), "Give a number of layers, or sigma on their interfaces, as 0,0.3,0.6,0.9,1.");
  within(count, LAYERS.least, LAYERS.most, "a number of layers");
  if (numbers.length === 1) return evenLayers(count);
  const sigma = Float64Array.from(numbers[0] === 1 ? numbers.reverse() : numbers);
  demand(
    sigma[0] === 0 && sigma[count] === 1 && sigma.every((at, k) => k === 0 || at - sigma[k - 1] >= THINNEST_LAYER),
    `Sigma must run from 0 to 1, or from 1 to 0, in steps of at least ${THINNEST_LAYER}.`,
  );
  return sigma;
}

/** ISO 8601 in UTC, MM5's 2011-12-15_12:00:00, or 2011121512. */
export function time(text: string): number {
  const pattern = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T_ ]?(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?Z?$/i;
  const [, year, month, day, hour = "00", minute = "00", second = "00"] = pattern.exec(text.trim()) ?? [];
  const stamp = `${year}-${month}-${day}T${hour}:${minute}:${second}.000Z`;
  demand(new Date(stamp).toJSON() === stamp, "Give a date and an hour in UTC, as 2011-12-15T12.");
  return Date.parse(stamp);
}

export function passes(text: string): number {
  demand(Number.isInteger(decimal(text)), "Give a whole number of passes.");
  return within(decimal(text), 0, 100, "a number of passes");
}

export const spacing = (text: string): number => 1000 * within(decimal(text, "km"), 0.1, 500, "a length in km");
export const top = (text: string): number => 100 * within(decimal(text, "hPa|mb"), 1, 500, "a pressure in hPa");
export const hours = (text: string): number => within(decimal(text, "h"), 0.1, 8784, "a number of hours");
export const referenceTemperature = (text: string): number => within(decimal(text, "K"), 230, 320, "kelvins");

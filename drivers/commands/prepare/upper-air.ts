/** Makes sure that an analysis fills the model from the ground to the top. */
import { saturationMixingRatio } from "../../../model/physics/thermodynamics.js";
import type { Analysis, Announce, OnLevels } from "../../cases/pressure-levels.js";
import { InputError } from "../../common/errors.js";
import { fieldOfColumns, profileOf, temperatureAt, valueAt } from "./columns.js";

/** Every column of each reaches the model's top. */
export type UpperAir = Record<"u" | "v" | "t" | "relativeHumidity", OnLevels>;

/** %: the relative humidity above the last level that has any, and where none has. */
const HUMIDITY_ALOFT = 10;
/** Pa: how far below the data's lowest level the ground may lie without a word, and at all. */
const GAP_BELOW = { announced: 1e4, refused: 3.5e4 };

const NEEDED = [
  { name: "t", what: "temperature", units: "K", least: 100, most: 400 },
  { name: "u", what: "wind along x", units: "m/s", least: -400, most: 400 },
  { name: "v", what: "wind along y", units: "m/s", least: -400, most: 400 },
] as const;

export const hectopascals = (pressure: number): string => `${Number((pressure / 100).toFixed(1))} hPa`;
export const timeOf = ({ date }: Analysis): string => `${date.toISOString().slice(0, 16)}Z`;

export function upperAir(analysis: Analysis, topPressure: number, announce: Announce): UpperAir {
  for (const { name, what, units, least, most } of NEEDED) {
    const { pressures, values } = analysis[name];
    const fault = (cause: string): InputError => new InputError(`the ${what} at ${timeOf(analysis)} ${cause}`);
    if (pressures.length < 2) throw fault("needs at least two pressure levels");
    const highest = pressures.at(-1)!;
    if (highest > topPressure) {
      throw fault(
        `stops at ${hectopascals(highest)}, below the model's top at ${hectopascals(topPressure)}; ` +
          "lower the top, or use data with higher levels",
      );
    }
    const outlier = values.data.find((value) => value < least || value > most);
    if (outlier !== undefined)
      throw fault(`holds ${outlier.toPrecision(5)}, outside the possible ${least} to ${most} ${units}`);
    const short = highestValues(analysis[name]).findIndex((pressure) => pressure > topPressure);
    if (short >= 0) {
      const [i, j] = [Math.floor(short / values.shape[2]) + 1, (short % values.shape[2]) + 1];
      throw fault(`has no value at or above the model's top at i = ${i}, j = ${j}`);
    }
  }
  const { u, v, t } = analysis;
  return { u, v, t, relativeHumidity: humidityToTop(analysis, topPressure, announce) };
}

/** Refuses data that leave much of the lower atmosphere to guesswork. */
export function requireLowLevels(analysis: Analysis, surfacePressure: Float64Array, announce: Announce): void {
  const highestPressure = surfacePressure.reduce((most, pressure) => Math.max(most, pressure));
  for (const { name, what } of NEEDED) {
    const lowest = analysis[name].pressures[0];
    const begins = `begins at ${hectopascals(lowest)}`;
    if (highestPressure - lowest > GAP_BELOW.refused) {
      throw new InputError(
        `the ${what} at ${timeOf(analysis)} ${begins}, too far above the ground; use data with lower levels`,
      );
    }
    if (highestPressure - lowest > GAP_BELOW.announced)
      announce(`The ${what} ${begins}, and is extrapolated down to the ground.`);
  }
}

/** For each column, the pressure of its highest value; infinite if it has none. */
function highestValues({ pressures, values }: OnLevels): Float64Array {
  const plane = values.stride[0];
  const highest = new Float64Array(plane).fill(Infinity);
  values.data.forEach((value, at) => {
    if (Number.isFinite(value)) highest[at % plane] = pressures[Math.floor(at / plane)];
  });
  return highest;
}

function humidityToTop(analysis: Analysis, topPressure: number, announce: Announce): OnLevels {
  const { t, relativeHumidity, specificHumidity } = analysis;
  const plane = t.values.shape.slice(1);
  const given = relativeHumidity ?? (specificHumidity && fromSpecificHumidity(specificHumidity, t));
  if (!given) {
    announce(`The data have no humidity, so the air is dry: ${HUMIDITY_ALOFT} % relative humidity throughout.`);
    return { pressures: [topPressure], values: fieldOfColumns(1, plane, () => [HUMIDITY_ALOFT]) };
  }
  const reach = highestValues(given).reduce((lowest, pressure) => Math.max(lowest, pressure));
  if (reach <= topPressure) return given;
  if (reach === Infinity) throw new InputError(`the humidity at ${timeOf(analysis)} has no value in some columns`);
  announce(`Humidity stops at ${hectopascals(reach)}; the levels above it get ${HUMIDITY_ALOFT} % relative humidity.`);
  const pressures = [...new Set([...given.pressures, ...t.pressures.filter((p) => p < reach)])].sort((a, b) => b - a);
  const values = fieldOfColumns(pressures.length, plane, (at) => {
    const profile = profileOf(given, at);
    return pressures.map((p) => (p < profile.pressures.at(-1)! ? HUMIDITY_ALOFT : valueAt(profile, p)));
  });
  return { pressures, values };
}

/** The inverse of `vapourOf`. Levels too high for water to have a saturation mixing ratio come out dry. */
function fromSpecificHumidity({ pressures, values }: OnLevels, t: OnLevels): OnLevels {
  const relative = fieldOfColumns(pressures.length, values.shape.slice(1), (at) => {
    const temperatures = profileOf(t, at);
    return pressures.map((p, k) => {
      const specific = values.data[k * values.stride[0] + at];
      return Math.max((100 * specific) / (1 - specific) / saturationMixingRatio(temperatureAt(temperatures, p), p), 0);
    });
  });
  return { pressures, values: relative };
}

/** The pressure on the model's terrain, from which the heights of all its layers are built. */
import { GRAVITY, R_DRY } from "../../../model/constants.js";
import { virtualTemperature } from "../../../model/physics/thermodynamics.js";
import type { Field } from "../../cases/case.js";
import { mapField } from "../../cases/fields.js";
import type { Analysis, Announce } from "../../cases/pressure-levels.js";
import { InputError } from "../../common/errors.js";
import { interpolate, LAPSE_EXPONENT, profileOf, STANDARD_LAPSE, temperatureAt, valueAt, vapourOf } from "./columns.js";
import type { Profile } from "./columns.js";
import { hectopascals, timeOf, type UpperAir } from "./upper-air.js";

/** Tv as a function of pressure. */
type Sounding = (p: number) => number;

/** The ratio to the standard atmosphere's pressure lies within these bounds, in the deepest typhoon too. */
const PLAUSIBLE_RATIO = [0.8, 1.15];

export function surfacePressure(analysis: Analysis, air: UpperAir, terrain: Field, announce: Announce): Field {
  const { seaLevelPressure } = analysis.surface;
  const heightsAt = knownHeights(analysis, terrain, announce);
  return mapField(terrain, (ground, at) => {
    const [t, humidity] = [profileOf(air.t, at), profileOf(air.relativeHumidity, at)];
    const sounding: Sounding = (p) => {
      const temperature = temperatureAt(t, p);
      return virtualTemperature(temperature, vapourOf(valueAt(humidity, p), temperature, p));
    };
    const pressure =
      analysis.fromRegrid && seaLevelPressure && analysis.height
        ? undoReduction(seaLevelPressure.data[at], valueAt(profileOf(analysis.height, at), 85e3), sounding, ground)
        : pressureAtHeight(heightsAt(at), sounding, ground);
    const ratio = pressure / (101325 * (1 - (STANDARD_LAPSE * ground) / 288.15) ** (1 / LAPSE_EXPONENT));
    if (ratio > PLAUSIBLE_RATIO[0] && ratio < PLAUSIBLE_RATIO[1]) return pressure;
    throw new InputError(
      `the data at ${timeOf(analysis)} give a pressure of ${hectopascals(pressure)} on ground ${Math.round(ground)} m high; ` +
        "check the values and units of height, surface pressure and terrain",
    );
  });
}

/** For a column, the pressures whose heights are known. */
function knownHeights(analysis: Analysis, terrain: Field, announce: Announce): (at: number) => Profile {
  const { height, surface } = analysis;
  if (height) return (at) => withSeaLevel(profileOf(height, at), surface.seaLevelPressure?.data[at]);
  const builtFrom = "The data have no height on pressure levels, so it is built from temperature and";
  const { pressure, seaLevelPressure } = surface;
  if (pressure && (surface.height || !seaLevelPressure)) {
    announce(
      `${builtFrom} surface pressure${surface.height ? "" : ", which is taken to belong to the model's terrain"}.`,
    );
    return (at) => ({ pressures: [pressure.data[at]], values: [(surface.height ?? terrain).data[at]] });
  }
  if (seaLevelPressure) {
    announce(`${builtFrom} sea-level pressure.`);
    return (at) => ({ pressures: [seaLevelPressure.data[at]], values: [0] });
  }
  throw new InputError(
    `the data at ${timeOf(analysis)} need height, surface pressure or sea-level pressure, and have none`,
  );
}

function withSeaLevel(heights: Profile, seaLevelPressure = NaN): Profile {
  if (Number.isNaN(seaLevelPressure)) return heights;
  const aboveSea = (_: number, k: number): boolean => heights.values[k] > 0;
  return {
    pressures: [seaLevelPressure, ...heights.pressures.filter(aboveSea)],
    values: [0, ...heights.values.filter(aboveSea)],
  };
}

/** Integrates from the known levels on either side, and favours the nearer. */
function pressureAtHeight({ pressures, values: heights }: Profile, sounding: Sounding, z: number): number {
  const from = (k: number): number => pressureAfterRise(pressures[k], z - heights[k], sounding);
  const above = heights.findIndex((height) => height > z);
  if (above <= 0) return from(above === 0 ? 0 : heights.length - 1);
  return interpolate([heights[above], heights[above - 1]], [from(above), from(above - 1)], z);
}

/** d ln p / dz = -g / (R Tv), by the midpoint rule in steps of at most 250 m. */
function pressureAfterRise(start: number, rise: number, sounding: Sounding): number {
  const steps = Math.min(Math.ceil(Math.abs(rise) / 250), 100);
  const factor = (dz: number, p: number): number => Math.exp((-GRAVITY * dz) / (R_DRY * sounding(p)));
  let p = start;
  for (let step = 0; step < steps; step++) p *= factor(rise / steps, p * factor(rise / steps / 2, p));
  return p;
}

/** K: MM5's reduction to sea level lets no fictitious air be warmer. */
const WARMEST_SEA_LEVEL = 290.65;

/** INTERPF's way: through a fictitious layer whose temperature comes from about 100 hPa above the ground. */
function undoReduction(seaLevelPressure: number, height850: number, sounding: Sounding, ground: number): number {
  const guess = seaLevelPressure * (85e3 / seaLevelPressure) ** (ground / height850);
  const aloft = guess >= 95e3 ? 85e3 : guess >= 70e3 ? guess - 1e4 : 50e3;
  const levels = guess >= 85e3 ? [85e3, 70e3] : [70e3, 50e3];
  const logTemperatures = levels.map((p) => Math.log(sounding(p)));
  const atSea =
    Math.exp(interpolate(levels, logTemperatures, aloft, Math.log)) * (seaLevelPressure / aloft) ** LAPSE_EXPONENT;
  const atGround = atSea - STANDARD_LAPSE * ground;
  const limited = Math.min(atSea, WARMEST_SEA_LEVEL) - 0.005 * Math.max(atGround - WARMEST_SEA_LEVEL, 0) ** 2;
  return seaLevelPressure * Math.exp((-2 * GRAVITY * ground) / (R_DRY * (atGround + limited)));
}

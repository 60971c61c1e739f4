/** The air on the model's terrain, which anchors the foot of every column. */
import type { Field } from "../../cases/case.js";
import { crossesToDots, mapField } from "../../cases/fields.js";
import type { Analysis, Announce } from "../../cases/pressure-levels.js";
import { profileOf, STANDARD_LAPSE, temperatureAt, valueAt } from "./columns.js";
import { surfacePressure } from "./surface-pressure.js";
import { requireLowLevels, type UpperAir } from "./upper-air.js";

export type SurfaceAir = Record<keyof UpperAir | "pressure", Field>;

const NAMES = { t: "temperature", u: "wind", v: "wind", relativeHumidity: "humidity" };

export function surfaceAir(analysis: Analysis, air: UpperAir, terrain: Field, announce: Announce): SurfaceAir {
  const pressure = surfacePressure(analysis, air, terrain, announce);
  requireLowLevels(analysis, pressure.data, announce);
  const given = { ...analysis.surface, t: onTerrain(analysis.surface.t, analysis, terrain) };
  const derived = new Set<string>();
  const complete = (name: keyof UpperAir, pressures: Field, fromLevels = valueAt): Field =>
    mapField(pressures, (p, at) => {
      const value = given[name]?.data[at] ?? NaN;
      if (Number.isFinite(value)) return value;
      derived.add(NAMES[name]);
      return fromLevels(profileOf(air[name], at), p);
    });
  const atDots = crossesToDots(pressure);
  const surface = {
    pressure,
    t: complete("t", pressure, temperatureAt),
    u: complete("u", atDots),
    v: complete("v", atDots),
    relativeHumidity: complete("relativeHumidity", pressure),
  };
  if (derived.size > 0) {
    announce(
      `Surface ${new Intl.ListFormat("en-GB").format(derived)}: not in the data, so taken from the pressure levels.`,
    );
  }
  return surface;
}

/** Carries a temperature from the data's own ground to the model's. */
export function onTerrain(temperature: Field | undefined, { surface }: Analysis, terrain: Field): Field | undefined {
  const ground = surface.height ?? terrain;
  return temperature && mapField(temperature, (t, at) => t + STANDARD_LAPSE * (ground.data[at] - terrain.data[at]));
}

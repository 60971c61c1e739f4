/** Terrain and land use: the work of MM5's TERRAIN. */
import { GRAVITY, R_DRY } from "../../../model/constants.js";
import type { Field } from "../../cases/case.js";
import { isAshore, isInland } from "../../cases/coastlines.js";
import { emptyField, field2, mapField } from "../../cases/fields.js";
import { WATER } from "../../cases/land-use.js";
import type { Announce, Land } from "../../cases/pressure-levels.js";
import { InputError } from "../../common/errors.js";
import type { Sources } from "../../formats/sources/source.js";
import { STANDARD_LAPSE } from "./columns.js";
import { sampleField, type GridSites } from "./grid-points.js";

const FARMLAND = 2;
/** m. Heights that go lower are a relief of the sea floor, and not the ground of a weather model. */
const LOWEST_LAND = -450;

/** The height of the ground that the data's surface fields belong to, m, if the data tell. */
export function groundOfData(data: Sources, time: number, { cells }: GridSites): Field | undefined {
  const orography = data.has("terrain") ? sampleField(data, "terrain", {}, cells) : undefined;
  if (orography?.data.every((z) => z > LOWEST_LAND)) return orography;
  if (!data.has("surfacePressure", { time }) || !data.has("height", { time })) return undefined;

  // Down from the lowest level that is above the ground, at the standard lapse rate.
  const surfacePressure = sampleField(data, "surfacePressure", { time }, cells, { method: "linear" });
  const height = mapField(surfacePressure, () => NaN);
  for (const pressure of data.pressures("height", time)) {
    if (!data.has("temperature", { time, pressure })) continue;
    const [z, t] = (["height", "temperature"] as const).map((name) => data.sample(name, { time, pressure }, cells));
    surfacePressure.data.forEach((ps, at) => {
      if (ps < pressure || !Number.isNaN(height.data[at])) return;
      height.data[at] =
        z[at] - (t[at] * ((ps / pressure) ** ((R_DRY * STANDARD_LAPSE) / GRAVITY) - 1)) / STANDARD_LAPSE;
    });
    if (!height.data.some(Number.isNaN)) return height;
  }
  return undefined;
}

/** A relief loses its depths before it is averaged. Where a field has no value there is sea. */
export function cellMeans(sources: Sources, quantity: "terrain" | "landFraction", { cells }: GridSites): Field {
  const field = sampleField(sources, quantity, {}, cells, { atLeast: 0 });
  if (field.data.every(Number.isNaN)) throw new InputError(`${sources.origin(quantity)} has no values in the domain.`);
  return mapField(field, (value) => value || 0);
}

interface LandSources {
  relief?: Sources;
  /** What serves without a relief: the result of `groundOfData`. */
  ground?: Field;
  mask?: Sources;
  /** Passes of the smoother. */
  smooth: number;
}

export function makeLand(sites: GridSites, { relief, ground, mask, smooth }: LandSources, announce: Announce): Land {
  const standIn = ground
    ? "it is worked out from their surface pressure and heights"
    : "the ground is flat and at sea level. --terrain gives it heights";
  if (!relief) announce(`The data have no terrain, so ${standIn}.`);
  if (!mask) announce("The data have no land mask, so the built-in coastlines serve, which have no lakes.");
  announce("All land is farmland, as only an MM5 TERRAIN file gives land use.");

  const { shape, latitudes, longitudes } = sites.crosses;
  const flat = emptyField(...shape);
  const landFraction = mask
    ? cellMeans(mask, "landFraction", sites)
    : mapField(flat, (_, at) => Number(isAshore(latitudes[at], longitudes[at])));
  const landUse = mapField(landFraction, (fraction) => (fraction >= 0.5 ? FARMLAND : WATER));
  const heights = smoothed(relief ? cellMeans(relief, "terrain", sites) : (ground ?? flat), smooth);
  // Smoothing spreads the coast out to sea, which is levelled again. Lakes keep their height.
  const isSea = (at: number): boolean => landUse.data[at] === WATER && !isInland(latitudes[at], longitudes[at]);
  const terrain = mapField(heights, (z, at) => (z <= 0 || isSea(at) ? 0 : z));
  return { grid: sites.grid, terrain, landUse, landUseTable: "OLD", waterClass: WATER };
}

/** 1-2-1 along x and then along y. A pass removes the wave of two grid lengths, which the model cannot carry. */
export function smoothed(field: Field, passes: number): Field {
  const [ny, nx] = field.shape;
  const along = (from: Field, north: number, east: number): Field =>
    field2(from.shape, (y, x) => {
      const isEdge = y < north || x < east || y + north >= ny || x + east >= nx;
      if (isEdge) return from.get(y, x);
      return (from.get(y - north, x - east) + 2 * from.get(y, x) + from.get(y + north, x + east)) / 4;
    });
  return passes === 0 ? field : smoothed(along(along(field, 0, 1), 1, 0), passes - 1);
}

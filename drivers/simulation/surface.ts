/** Works out, once, what the physics needs to know of the land and sea. */
import type { Surface } from "../../model/physics/ground/surface.js";
import type { Options } from "../../model/state.js";
import type { Case, Field } from "../cases/case.js";
import { field2 } from "../cases/fields.js";
import { isSummer, landClassAt, landProperties, WATER, type LandProperties } from "../cases/land-use.js";
import { RADIANS } from "../cases/projection.js";
import { DAY } from "../common/dates.js";

/** The height of terrain that has half the greatest drag, m. */
const RELIEF_HEIGHT = 1000;

/** The days from 1 January, 00 UTC. */
export function daysIntoYear(time: Date): number {
  return (time.getTime() - Date.UTC(time.getUTCFullYear(), 0, 1)) / DAY;
}

/** The season is that of the start. */
export function createSurface({ domain, surface, start }: Case, options: Options): Surface {
  const { terrain, latitudeCross, longitudeCross } = domain;
  const atCrosses = (valueAt: (y: number, x: number) => number): Field => field2(terrain.shape, valueAt);
  const dayOfYear = Math.floor(daysIntoYear(start)) + 1;

  const isWater = (y: number, x: number): boolean => landClassAt(surface, y, x) === WATER;
  const hasSnow = (y: number, x: number): boolean =>
    options.snow && !isWater(y, x) && surface.snowCover.get(y, x) > 0.5;
  const tabulated = (name: keyof LandProperties): Field =>
    atCrosses((y, x) => {
      const summer = isSummer(dayOfYear, latitudeCross.get(y, x));
      return landProperties(landClassAt(surface, y, x), summer, hasSnow(y, x))[name];
    });
  const relief = (y: number, x: number): number => {
    const height = Math.max(terrain.get(Math.max(y, 0), Math.max(x, 0)), 0);
    return height / (height + RELIEF_HEIGHT);
  };

  return {
    water: atCrosses((y, x) => Number(isWater(y, x))),
    snow: atCrosses((y, x) => Number(hasSnow(y, x))),
    albedo: tabulated("albedo"),
    moistureAvailability: tabulated("moistureAvailability"),
    emissivity: tabulated("emissivity"),
    roughness: tabulated("roughness"),
    thermalInertia: tabulated("thermalInertia"),
    substrateTemperature: atCrosses((y, x) => surface.substrateTemperature.get(y, x)),
    // MM5 averages over the cross and its neighbours to the south and west.
    relief: atCrosses((y, x) => (relief(y, x) + relief(y - 1, x) + relief(y, x - 1) + relief(y - 1, x - 1)) / 4),
    sinLatitude: atCrosses((y, x) => Math.sin(RADIANS * latitudeCross.get(y, x))),
    cosLatitude: atCrosses((y, x) => Math.cos(RADIANS * latitudeCross.get(y, x))),
    longitude: atCrosses((y, x) => RADIANS * longitudeCross.get(y, x)),
  };
}

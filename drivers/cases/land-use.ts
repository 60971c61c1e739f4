/** The physical properties of MM5's classes of land use. */
import type { Surface } from "./case.js";

export interface LandProperties {
  albedo: number;
  moistureAvailability: number;
  emissivity: number;
  /** m */
  roughness: number;
  /** cal cm-2 K-1 s-1/2 */
  thermalInertia: number;
}

/** One value for the year, or those of summer and winter. */
type Seasonal = number | [summer: number, winter: number];

type LandClass = [
  albedo: Seasonal,
  moistureAvailability: Seasonal,
  emissivity: number,
  roughness: Seasonal,
  thermalInertia: Seasonal,
  /** Snow multiplies the albedo by one plus this. */
  snowBrightening: number,
];

/** The 13 classes, from class 1. */
const CLASSES: LandClass[] = [
  [0.18, [0.05, 0.1], 0.88, 0.5, 0.03, 1.22], // urban
  [[0.17, 0.23], [0.3, 0.6], 0.92, [0.15, 0.05], 0.04, 1.78], // farmland
  [[0.19, 0.23], [0.15, 0.3], 0.92, [0.12, 0.1], [0.03, 0.04], 1.78], // grassland
  [[0.16, 0.17], [0.3, 0.6], 0.93, 0.5, [0.04, 0.05], 2.4], // deciduous forest
  [0.12, [0.3, 0.6], 0.95, 0.5, [0.04, 0.05], 3.33], // conifer forest
  [0.14, [0.35, 0.7], 0.95, 0.4, [0.05, 0.06], 2.21], // mixed forest and wetland
  [0.08, 1, 0.98, 1e-4, 0.06, 0], // water
  [0.14, [0.5, 0.75], 0.95, 0.2, 0.06, 1.4], // marsh
  [0.25, [0.02, 0.05], 0.85, 0.1, 0.02, 1.76], // desert
  [0.15, [0.5, 0.9], 0.92, 0.1, 0.05, 3.67], // tundra
  [[0.55, 0.7], 0.95, 0.95, 0.05, 0.05, 0], // permanent ice
  [0.12, 0.5, 0.95, 0.5, 0.05, 1.66], // tropical forest
  [0.2, 0.15, 0.92, 0.15, 0.03, 2], // savannah
];
export const WATER = 7;
const ICE = 11;

/** The nearest of the 13 to each USGS class, from class 1. Class 25, "no data", counts as grassland. */
const NEAREST_TO_USGS = [1, 2, 2, 2, 2, 2, 3, 3, 3, 13, 4, 4, 12, 5, 6, 7, 8, 6, 9, 10, 10, 10, 9, 11, 3];

/** The days of the year, from 1, on which it is summer north of the equator. */
const NORTHERN_SUMMER = { first: 105, last: 288 };

/** The class at a cross, as one of the 13. */
export function landClassAt({ landUse, landUseTable, waterClass }: Surface, y: number, x: number): number {
  const given = landUse.get(y, x);
  if (given === waterClass) return WATER;
  return landUseTable === "USGS" ? NEAREST_TO_USGS[given - 1] : given;
}

export function isSummer(dayOfYear: number, latitude: number): boolean {
  const inTheNorth = dayOfYear >= NORTHERN_SUMMER.first && dayOfYear <= NORTHERN_SUMMER.last;
  return latitude < 0 ? !inTheNorth : inTheNorth;
}

/** Snow brightens a class and leaves its roughness; in all else it is permanent ice. */
export function landProperties(landClass: number, summer: boolean, snow: boolean): LandProperties {
  const inSeason = (value: Seasonal): number => (typeof value === "number" ? value : value[summer ? 0 : 1]);
  const [albedo, , , roughness, , snowBrightening] = CLASSES[landClass - 1].map(inSeason);
  const [, moistureAvailability, emissivity, , thermalInertia] = CLASSES[(snow ? ICE : landClass) - 1].map(inSeason);
  const brightening = snow ? 1 + snowBrightening : 1;
  return { albedo: albedo * brightening, moistureAvailability, emissivity, roughness, thermalInertia };
}

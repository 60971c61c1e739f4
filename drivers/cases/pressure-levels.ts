/**
 * Pressure-level data on the model's grid: what MM5's REGRID hands to INTERPF.
 *
 * Units are SI. Winds follow the grid's axes and lie at dots; all else lies at crosses.
 */
import type { Field, Surface } from "./case.js";
import type { Grid } from "./domain.js";

/** Tells the user of a fallback, in one sentence. */
export type Announce = (message: string) => void;

/** The grid and what lies under it: what an MM5 TERRAIN file holds. */
export interface Land extends Pick<Surface, "landUse" | "landUseTable" | "waterClass"> {
  grid: Grid;
  /** m */
  terrain: Field;
}

/** One quantity, on levels of its own. */
export interface OnLevels {
  /** Pa, decreasing. */
  pressures: number[];
  /** (level, y, x). NaN where the data have no value, as many have none below the ground. */
  values: Field;
}

/** The fields without levels. Each has a fallback. */
export interface SurfaceAnalysis {
  /** Pa */
  seaLevelPressure?: Field;
  /** Pa, on the data's own ground. */
  pressure?: Field;
  /** m: the data's own ground, to which `pressure` and the air's values belong. By default, the model's terrain. */
  height?: Field;
  /** The air just above the ground: K, m/s and %. */
  t?: Field;
  u?: Field;
  v?: Field;
  relativeHumidity?: Field;
  /** K. NaN where unknown. */
  groundTemperature?: Field;
  seaTemperature?: Field;
  /** 1 where snow lies, else 0. */
  snowCover?: Field;
}

export interface Analysis {
  date: Date;
  u: OnLevels;
  v: OnLevels;
  t: OnLevels;
  /** Geopotential height, m. Without it, `surface` needs one of its two pressures. */
  height?: OnLevels;
  /** %, over water. */
  relativeHumidity?: OnLevels;
  /** kg/kg. It serves where there is no relative humidity. */
  specificHumidity?: OnLevels;
  surface: SurfaceAnalysis;
  /** From a REGRID file, whose surface pressure is to follow from its sea-level pressure as it would in INTERPF. */
  fromRegrid?: boolean;
}

export interface PressureLevels {
  land: Land;
  /** In order of time. The case starts at the first. */
  analyses: Analysis[];
}

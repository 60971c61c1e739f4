/**
 * A case: all that a run needs besides its settings.
 *
 * Units are SI, and nothing is multiplied by p*. Arrays are contiguous and ordered (level from the top, y, x).
 * Dot fields are ny by nx. Cross fields are (ny - 1) by (nx - 1), and cross (y, x) lies north-east of dot (y, x).
 */
import type { NdArray } from "ndarray";
import type { Projection } from "./projection.js";

export type Field = NdArray<Float64Array>;

/** How many rings of points, counted inward from the edge, the lateral boundary data cover. */
export const BOUNDARY_RINGS = 5;

/** The dry atmosphere at rest from which p' departs: T0 = seaLevelTemperature + lapse ln(p0 / seaLevelPressure). */
export interface ReferenceState {
  /** Pa */
  topPressure: number;
  /** Pa */
  seaLevelPressure: number;
  /** K */
  seaLevelTemperature: number;
  /** K for each e-fold of pressure */
  lapse: number;
}

/** Where the grid lies, and what on it never changes. */
export interface Domain {
  /** Dot points from south to north: MM5's IX. */
  ny: number;
  /** Dot points from west to east: MM5's JX. */
  nx: number;
  /** Layers. */
  nz: number;
  /** Grid length, m. */
  spacing: number;
  projection: Projection;
  /** Where the middle of this grid lies on the projection's plane, m. Zero unless the grid was cut out as a nest. */
  offset: { x: number; y: number };
  /** Sigma on the nz + 1 interfaces, from 0 at the top to 1 at the ground. */
  sigma: Float64Array;
  reference: ReferenceState;
  /** Reference surface pressure less the top pressure, Pa, at crosses. */
  pStar: Field;
  /** m, at crosses. */
  terrain: Field;
  mapFactorCross: Field;
  mapFactorDot: Field;
  /** 1/s, at dots. */
  coriolis: Field;
  /** Degrees north and east. */
  latitudeCross: Field;
  longitudeCross: Field;
  latitudeDot: Field;
  longitudeDot: Field;
}

/** The three-dimensional variables at one time. */
export interface Atmosphere {
  /** Wind along the grid's x and y axes, m/s, at dots. */
  u: Field;
  v: Field;
  /** Vertical wind, m/s, at crosses on the nz + 1 interfaces. */
  w: Field;
  /** Temperature, K. */
  t: Field;
  /** Vapour mixing ratio, kg/kg. */
  q: Field;
  /** Departure of pressure from the reference state, Pa. */
  pp: Field;
  /** Cloud and rain mixing ratios, kg/kg, where the case has them. */
  clw?: Field;
  rnw?: Field;
}

/** The lower boundary at the start, at crosses. */
export interface Surface {
  /** Classes of `landUseTable`, counted from 1. */
  landUse: Field;
  /** MM5's names for its tables of 13 and of 24 classes. */
  landUseTable: "OLD" | "USGS";
  waterClass: number;
  /** K */
  groundTemperature: Field;
  seaTemperature: Field;
  substrateTemperature: Field;
  /** 1 where snow lies, else 0. */
  snowCover: Field;
}

/**
 * The driving fields over one interval: a(t) = value + (t - start) tendency.
 * The arrays have the full shape of their variables, and are zero inside the outer `BOUNDARY_RINGS` rings.
 */
export interface BoundaryInterval {
  /** Seconds after the start of the case. Each interval starts where the last one ends, and the first at 0. */
  start: number;
  end: number;
  value: Atmosphere;
  /** Change each second. */
  tendency: Atmosphere;
}

export interface Case {
  /** What reports and messages call the case. */
  name: string;
  start: Date;
  domain: Domain;
  initial: Atmosphere;
  surface: Surface;
  boundaries: BoundaryInterval[];
}

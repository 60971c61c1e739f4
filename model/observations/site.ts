/** Where observations lie on the grid, and horizontal interpolation to them. */
import type { Const, Field1, Field2, Field3, Int } from "mm5-adjoint/kernel";
import type { MicrophysicsParameters } from "../physics/moisture/parameters.js";

interface Surroundings {
  nz: Int;
  /** σ in the middle of each layer, and on each interface. */
  sigma: Field1;
  interfaceSigma: Field1;
  /** The reference pressure is topPressure + σ pStar, Pa. */
  topPressure: number;
  pStar: Field2;
  /** Of the middle of each layer above sea level, m. Layers do not move. */
  height: Field3;
  terrain: Field2;
  /** m */
  roughness: Field2;
  /** 1 over water, else 0. */
  water: Field2;
  /** Whether precipitation is snow in cold air. */
  ice: boolean;
  microphysics: MicrophysicsParameters;
}

/** All that operators need to know of a run, besides its weather. Fields are at crosses. */
export type Scene = Const<Surroundings>;

/** A place among four points: the south-western one, and the fractions of a grid length from it. */
export type Cell = Const<{ y: Int; x: Int; north: number; east: number }>;

/** What is known of one observation. Angles are in radians, and what it does not state is 0. */
export type Site = Const<{
  crosses: Cell;
  dots: Cell;
  /** The angle a for which east = u cos a - v sin a. */
  rotation: number;
  /** Whether it was measured on a station's mast. */
  atSurface: boolean;
  /** Pa, where that places it. Otherwise `height` does, in m above sea level. */
  pressure: number;
  height: number;
  /** Of the station's ground, or else of the model's, m. */
  elevation: number;
  azimuth: number;
  tilt: number;
  zenith: number;
  /** A row of the table of channels. */
  channel: Int;
}>;

interface SiteTable {
  y: Float64Array;
  x: Float64Array;
  rotation: Float64Array;
  atSurface: Int32Array;
  pressure: Float64Array;
  height: Float64Array;
  elevation: Float64Array;
  azimuth: Float64Array;
  tilt: Float64Array;
  zenith: Float64Array;
  channel: Int32Array;
}

/** The sites of all observations. `y` and `x` count grid lengths from the first cross. */
export type Sites = Const<SiteTable>;

/** The observations of one kind to which one time step contributes, each with that step's weight. */
export type Batch = Const<{ members: Int32Array; weights: Float64Array }>;

/** Interpolation in time, and rain over a period, are sums of such shares. `now` has one element for each member. */
export function addShares({ members, weights }: Batch, now: Float64Array, values: Float64Array): void {
  for (let m = 0; m < members.length; m++) values[members[m]] += weights[m] * now[m];
}

export function cellAt(y: Const<number>, x: Const<number>): Cell {
  return { y: Math.floor(y), x: Math.floor(x), north: y - Math.floor(y), east: x - Math.floor(x) };
}

export function siteOf(sites: Sites, n: Int): Site {
  return {
    crosses: cellAt(sites.y[n], sites.x[n]),
    dots: cellAt(sites.y[n] + 0.5, sites.x[n] + 0.5),
    rotation: sites.rotation[n],
    atSurface: sites.atSurface[n] === 1,
    pressure: sites.pressure[n],
    height: sites.height[n],
    elevation: sites.elevation[n],
    azimuth: sites.azimuth[n],
    tilt: sites.tilt[n],
    zenith: sites.zenith[n],
    channel: sites.channel[n],
  };
}

export function between(a: number, b: number, fraction: number): number {
  return a + fraction * (b - a);
}

/** Bilinear, in a field without levels. */
export function onGround(field: Field2, { y, x, north, east }: Cell): number {
  const southern = between(field.get(y, x), field.get(y, x + 1), east);
  const northern = between(field.get(y + 1, x), field.get(y + 1, x + 1), east);
  return between(southern, northern, north);
}

/** Bilinear, on level k. */
export function onLevel(field: Field3, k: Int, { y, x, north, east }: Cell): number {
  const southern = between(field.get(k, y, x), field.get(k, y, x + 1), east);
  const northern = between(field.get(k, y + 1, x), field.get(k, y + 1, x + 1), east);
  return between(southern, northern, north);
}

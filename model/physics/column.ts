/** One column of air at a cross, as the schemes see it. Arrays run from the top down. */
import type { Const, Field3, Int } from "mm5-adjoint/kernel";
import type { Grid } from "../grid.js";
import { meanAtCross } from "../operators.js";
import { hasGround, isCarried, WATER, type Fields, type Options, type Species } from "../state.js";
import { exnerFunction } from "./thermodynamics.js";

/** A profile of each species, kg/kg. One that the run does not carry is empty, but for vapour, which is then zero. */
type Water = Record<Species, Float64Array>;

/** Heat and water in each layer. */
export interface Sounding extends Water {
  nz: Int;
  y: Int;
  x: Int;
  /** p*, Pa. Layer k holds p* Δσ / g of air on each square metre. */
  pStar: number;
  /** p0 + p', Pa. */
  pressure: Float64Array;
  /** K */
  t: Float64Array;
}

/** A sounding of level n - 1, with its wind and its ground. */
export interface Column extends Sounding {
  /** The mean of the four dots around the cross, m/s. */
  u: Float64Array;
  v: Float64Array;
  /** Π = T / θ. */
  exner: Float64Array;
  /** δz of each layer and the height of its middle above the ground, in the reference atmosphere, m. */
  thickness: Float64Array;
  height: Float64Array;
  /** The factor by which δz raises the critical Richardson number. */
  richardsonGrowth: Float64Array;
  /** dσ/dt of level n on the nz + 1 interfaces, s-1. */
  sigmaDot: Float64Array;
  /** p* + the top pressure + p' of the lowest layer, Pa. */
  surfacePressure: number;
  /** K; zero in a run without a boundary layer. */
  groundTemperature: number;
}

/** The change of a column each second, not multiplied by p*. Schemes add to it. */
export interface ColumnTendency extends Water {
  /** These start from zero. */
  u: Float64Array;
  v: Float64Array;
  groundTemperature: number;
  /** The vapour that the surface gives, kg m-2 s-1. It is only booked: the scheme itself adds it to `q`. */
  evaporation: number;
  /** This and the water start from what the dynamics gave. */
  t: Float64Array;
}

export function loadSounding(grid: Const<Grid>, options: Const<Options>, fields: Fields, y: Int, x: Int): Sounding {
  const { nz } = grid;
  return {
    nz,
    y,
    x,
    pStar: grid.cross.pStar.get(y, x),
    pressure: pressureProfile(grid, fields.pp, y, x),
    t: profile(fields.t, nz, y, x),
    ...waterProfiles(options, fields, nz, y, x),
  };
}

/** The sounding after `span` seconds of the tendencies, at the pressure that `pp` gives. */
export function leapSounding(
  grid: Const<Grid>,
  options: Const<Options>,
  span: Const<number>,
  before: Sounding,
  tendency: Fields,
  pp: Field3,
): Sounding {
  const { nz, y, x } = before;
  const water = zeroWater(options, nz);
  for (const name of WATER) {
    if (name === "q" && !options.moist) continue;
    const after = water[name];
    for (let k = 0; k < after.length; k++) after[k] = before[name][k] + span * tendency[name].get(k, y, x);
  }
  return {
    ...before,
    pressure: pressureProfile(grid, pp, y, x),
    t: leapProfile(before.t, span, tendency.t, y, x),
    ...water,
  };
}

export function loadColumn(
  grid: Const<Grid>,
  options: Const<Options>,
  past: Fields,
  sigmaDot: Field3,
  y: Int,
  x: Int,
): Column {
  const { nz, reference } = grid;
  const sounding = loadSounding(grid, options, past, y, x);
  const u = new Float64Array(nz);
  const v = new Float64Array(nz);
  const exner = new Float64Array(nz);
  for (let k = 0; k < nz; k++) {
    u[k] = meanAtCross(past.u, k, y, x);
    v[k] = meanAtCross(past.v, k, y, x);
    exner[k] = exnerFunction(sounding.pressure[k]);
  }
  return {
    ...sounding,
    u,
    v,
    exner,
    thickness: profile(reference.thickness, nz, y, x),
    height: profile(reference.height, nz, y, x),
    richardsonGrowth: profile(reference.richardsonGrowth, nz, y, x),
    sigmaDot: profile(sigmaDot, nz + 1, y, x),
    surfacePressure: sounding.pStar + grid.topPressure + past.pp.get(nz - 1, y, x),
    groundTemperature: hasGround(options) ? past.tg.get(y, x) : 0,
  };
}

export function loadTendency(
  grid: Const<Grid>,
  options: Const<Options>,
  tendency: Fields,
  y: Int,
  x: Int,
): ColumnTendency {
  const { nz } = grid;
  return {
    u: new Float64Array(nz),
    v: new Float64Array(nz),
    groundTemperature: 0,
    evaporation: 0,
    t: profile(tendency.t, nz, y, x),
    ...waterProfiles(options, tendency, nz, y, x),
  };
}

/** Writes the heat and water of a sounding, or their tendencies, back to the fields. */
export function storeHeatAndWater(from: Pick<Sounding, "t" | Species>, fields: Fields, y: Int, x: Int): void {
  storeProfile(from.t, fields.t, y, x);
  for (const name of WATER) if (isCarried(fields[name])) storeProfile(from[name], fields[name], y, x);
}

export function storeProfile(values: Float64Array, field: Field3, y: Int, x: Int): void {
  for (let k = 0; k < values.length; k++) field.set(k, y, x, values[k]);
}

export function profile(field: Field3, levelCount: Int, y: Int, x: Int): Float64Array {
  const values = new Float64Array(levelCount);
  for (let k = 0; k < levelCount; k++) values[k] = field.get(k, y, x);
  return values;
}

function leapProfile(before: Float64Array, span: Const<number>, tendency: Field3, y: Int, x: Int): Float64Array {
  const after = new Float64Array(before.length);
  for (let k = 0; k < before.length; k++) after[k] = before[k] + span * tendency.get(k, y, x);
  return after;
}

function pressureProfile(grid: Const<Grid>, pp: Field3, y: Int, x: Int): Float64Array {
  const pressure = new Float64Array(grid.nz);
  for (let k = 0; k < grid.nz; k++) pressure[k] = grid.reference.pressure.get(k, y, x) + pp.get(k, y, x);
  return pressure;
}

function waterProfiles(options: Const<Options>, fields: Fields, nz: Int, y: Int, x: Int): Water {
  const water = zeroWater(options, nz);
  for (const name of WATER) {
    if (name === "q" && !options.moist) continue;
    for (let k = 0; k < water[name].length; k++) water[name][k] = fields[name].get(k, y, x);
  }
  return water;
}

function zeroWater(options: Const<Options>, nz: Int): Water {
  const layers = options.explicitMoisture ? nz : 0;
  return { q: new Float64Array(nz), clw: new Float64Array(layers), rnw: new Float64Array(layers) };
}

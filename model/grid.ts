/**
 * The Arakawa B grid and the reference atmosphere on it: all that is fixed through a run.
 *
 * Winds sit at dots and all else at crosses; cross (y, x) lies half a cell north-east of dot (y, x).
 * Layers count from the top, and interface k is the top of layer k. Ring 1 is the outermost rectangle of points.
 */
import type { Field1, Field2, Field3, Int } from "mm5-adjoint/kernel";

/** The points with south <= y < north and west <= x < east. */
export interface Box {
  south: Int;
  north: Int;
  west: Int;
  east: Int;
}

/** The indices with first <= i < end. */
export interface Span {
  first: Int;
  end: Int;
}

/**
 * Some of the rings, as stretches of rows. Row y holds the stretches s = 2y and 2y + 1, each the points with
 * west[s] <= x < east[s]. Where the rings span the row, the second is empty.
 */
export interface Band {
  west: Int32Array;
  east: Int32Array;
}

/** The points that have lateral boundary data, listed row by row. */
export interface Frame {
  size: Int;
  y: Int32Array;
  x: Int32Array;
  /** Point x of stretch s stands at origin[s] + x in the list. */
  origin: Int32Array;
  whole: Band;
  ring1: Band;
  /** Rings 2 to 4. */
  relaxed: Band;
  /** All but ring 1. */
  predicted: Band;
}

/** The dots or the crosses. Loops take their ranges from here, and so cover the points that this process owns. */
export interface Points {
  ny: Int;
  nx: Int;
  all: Box;
  /** Ring 2 and inward: the points that are predicted. */
  inner: Box;
  /** Ring 3 and inward. */
  core: Box;
  frame: Frame;
  /** 0 on ring 1, and 1 inside it. */
  predicted: Field2;
  /** Strength of the relaxation over p*, Pa-1. */
  relaxationWeight: Field2;
  /** p*, the reference surface pressure less the top pressure, Pa. */
  pStar: Field2;
  pStarInverse: Field2;
  /** m, grid length over true length. */
  mapFactor: Field2;
  mapFactorInverse: Field2;
  /** The gradient of p*, Pa per metre of the grid. */
  slopeX: Field2;
  slopeY: Field2;
  /** e cos α and e sin α, s-1, where e = 2Ω cos(latitude) and the grid is turned by α from the meridian. */
  eCos: Field2;
  eSin: Field2;
}

export interface Levels {
  /** σ in the middle of each layer, and on each interface. */
  sigma: Field1;
  interfaceSigma: Field1;
  /** Δσ of each layer, and its inverse. */
  thickness: Field1;
  thicknessInverse: Field1;
  /** On interface k, 1 / (σ[k] - σ[k - 1]). */
  spacingInverse: Field1;
  /** On interface k, the weight of the layer above in linear interpolation. */
  upperWeight: Field1;
  /** In layer k, 1 / (σ[k + 1] - σ[k - 1]), the layer itself standing in for a missing neighbour. */
  centredInverse: Field1;
}

/** The dry, hydrostatic atmosphere at rest from which p' departs, at crosses. */
export interface Reference {
  pressure: Field3; // Pa
  temperature: Field3; // K
  density: Field3; // kg m-3
  densityInverse: Field3;
  /** δz = (R T0 / g) ln(p0 below / p0 above) of each layer, and the height of its middle above the ground, m. */
  thickness: Field3;
  height: Field3;
  /** The power of δz by which the critical Richardson number grows. */
  richardsonGrowth: Field3;
  /** On interface k, the weights of T above and below that interpolate potential temperature. */
  upperTemperatureWeight: Field3;
  lowerTemperatureWeight: Field3;
}

export interface Grid {
  nz: Int;
  layers: Span;
  /** The interfaces between layers, on which w is predicted. */
  innerInterfaces: Span;
  /** Δ, m. */
  spacing: number;
  /** At σ = 0, Pa. */
  topPressure: number;
  /** At sea level in the reference atmosphere, m/s. */
  soundSpeed: number;
  dot: Points;
  cross: Points;
  levels: Levels;
  reference: Reference;
  /** f at dots, s-1. */
  coriolis: Field2;
  /** ∂m/∂x and ∂m/∂y at dots, m-1. */
  mapSlopeX: Field2;
  mapSlopeY: Field2;
  /** The true slope of the ground at crosses. */
  terrainSlopeX: Field2;
  terrainSlopeY: Field2;
}

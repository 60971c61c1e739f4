import { zeros, type Const, type Field2, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid } from "./grid.js";

/** The predicted variables at one time, or their tendencies. None is multiplied by p*. */
export interface Fields {
  /** Wind along the grid's axes, at dots, m/s. */
  u: Field3;
  v: Field3;
  /** Upward wind, on interfaces, m/s. */
  w: Field3;
  /** Temperature, K. */
  t: Field3;
  /** p', the departure of pressure from the reference, Pa. */
  pp: Field3;
  /** Vapour mixing ratio, kg/kg. It has no layers in a dry run. */
  q: Field3;
  /** Cloud and rain mixing ratios (ice and snow in cold air), kg/kg. They have layers only with explicit moisture. */
  clw: Field3;
  rnw: Field3;
  /** Ground temperature, K. It has no points in a run without a boundary layer. */
  tg: Field2;
}

/** The species of water. Each is advected, diffused, bounded and filtered because its name stands here. */
export const CONDENSATE = ["clw", "rnw"] as const;
export const WATER = ["q", ...CONDENSATE] as const;
export type Species = (typeof WATER)[number];

/** A species that the run does not carry has no layers. */
export function isCarried(species: Const<Field3>): boolean {
  return species.shape[0] > 0;
}

/** Accumulated since the start, kg m-2 (mm). A dry run has none. */
export interface Rain {
  convective: Field2;
  /** From stable precipitation or explicit moisture. */
  resolved: Field2;
}

/** The results of the last radiation call, which hold until the next. */
export interface Radiation {
  /** The net shortwave and the downward longwave flux at the ground, W m-2, where its temperature is predicted. */
  shortwave: Field2;
  longwave: Field2;
  /** K/s, with simple cooling. */
  heating: Field3;
}

/** What Blackadar's scheme remembers from step to step. All is zero at the start. */
export interface BoundaryLayerMemory {
  /** Depth over Obukhov length. */
  instability: Field2;
  /** m */
  depth: Field2;
  /** u*, m/s. */
  frictionVelocity: Field2;
  /** Over water, m. */
  roughness: Field2;
}

/** All that one step hands to the next. */
export interface State {
  /** Time level n. */
  now: Fields;
  /** Time level n - 1, filtered. */
  past: Fields;
  rain: Rain;
  radiation: Radiation;
  boundaryLayer: BoundaryLayerMemory;
  /** The radiative top's 13 by 13 convolution, which the first step sets. */
  topWeights: Field2;
  /** The vapour that the surface has given since the start, kg m-2. It has no points unless `hasEvaporation`. */
  evaporation: Field2;
}

/** What drives one variable at the sides, by (interval, layer, point of the frame). */
export interface BoundarySeries {
  /** At the start of each interval. */
  value: Field3;
  /** Change each second. */
  tendency: Field3;
}

export interface Boundaries {
  u: BoundarySeries;
  v: BoundarySeries;
  t: BoundarySeries;
  pp: BoundarySeries;
  q: BoundarySeries;
  /** These two are empty unless `Options.drivenCondensate`. */
  clw: BoundarySeries;
  rnw: BoundarySeries;
}

/** A species that the boundaries do not drive has no layers in its series. */
export function isDriven(series: Const<BoundarySeries>): boolean {
  return series.tendency.shape[1] > 0;
}

/** The values of these four are those of MM5's IBLTYP, ICUPA, IEVAP and IBOUDY. */
export enum BoundaryLayer {
  None = 0,
  Bulk = 1,
  Blackadar = 2,
}

export enum Cumulus {
  None = 1,
  Kuo = 2,
  Grell = 3,
}

export enum RainEvaporation {
  None = -1,
  WithoutCooling = 0,
  Normal = 1,
}

export enum LateralBoundary {
  Fixed = 0,
  Relaxation = 1,
  TimeDependent = 2,
  InflowOutflow = 3,
  Sponge = 4,
}

/** The switches of a run, with their implications applied: a scheme that cannot act is off. */
export interface Options {
  /** IDRY = 0: vapour is carried. */
  moist: boolean;
  /** IMOIST = 1 and LRG_PRE = 1. */
  stableRain: boolean;
  /** IMOIST = 2: cloud and rain are carried. */
  explicitMoisture: boolean;
  /** IEXICE = 1. */
  ice: boolean;
  /** IFDRY = 0. */
  latentHeating: boolean;
  rainEvaporation: RainEvaporation;

  cumulus: Cumulus;
  /** ICUSTB = 1. */
  kuoSoundingTests: boolean;

  boundaryLayer: BoundaryLayer;
  /** IVMIXM = 1. */
  convectiveMomentumMixing: boolean;
  /** IMVDIF = 1. */
  moistVerticalDiffusion: boolean;
  /** ICDCON = 1. */
  constantExchange: boolean;
  /** ISFFLX = 1. */
  surfaceFluxes: boolean;
  /** ITGFLG = 1. */
  predictedGround: boolean;
  /** ISFPAR = 1. */
  landUseProperties: boolean;
  /** IFSNOW = 1. */
  snow: boolean;

  /** IFRAD = 1. */
  simpleCooling: boolean;
  /** ICLOUD = 1. */
  radiativeClouds: boolean;

  lateralBoundary: LateralBoundary;
  /** IBMOIST = 1, with explicit moisture. */
  drivenCondensate: boolean;
  /** IFUPR = 1. */
  radiativeTop: boolean;
  /** IABSOR = 1. */
  upperSponge: boolean;
}

/** Where a step stands in time. */
export interface Clock {
  /** n, the number of steps already taken. */
  step: Int;
  /** Δt, s. */
  timeStep: number;
  /** The boundary interval that holds time level n, and the seconds since it began. */
  interval: Int;
  elapsed: number;
  /** The days from 1 January, 00 UTC, to the start of the run. The fraction is the time of day. */
  startDay: number;
  /** Radiation is computed at the steps that are multiples of this. */
  radiationSteps: Int;
}

/** τ, the seconds from level n - 1 to level n + 1. The run starts with a forward step from two equal levels. */
export function leapSpan(clock: Const<Clock>): number {
  return clock.step === 0 ? clock.timeStep : 2 * clock.timeStep;
}

/** Only a boundary layer feels the ground's temperature. */
export function hasGround(options: Const<Options>): boolean {
  return options.boundaryLayer !== BoundaryLayer.None;
}

/** Surface fluxes imply a boundary layer, which takes up the vapour. */
export function hasEvaporation(options: Const<Options>): boolean {
  return options.moist && options.surfaceFluxes;
}

export function zeroFields(grid: Const<Grid>, options: Const<Options>): Fields {
  const { nz, dot, cross } = grid;
  return {
    u: zeros(nz, dot.ny, dot.nx),
    v: zeros(nz, dot.ny, dot.nx),
    w: zeros(nz + 1, cross.ny, cross.nx),
    t: zeros(nz, cross.ny, cross.nx),
    pp: zeros(nz, cross.ny, cross.nx),
    q: zeros(options.moist ? nz : 0, cross.ny, cross.nx),
    clw: zeros(options.explicitMoisture ? nz : 0, cross.ny, cross.nx),
    rnw: zeros(options.explicitMoisture ? nz : 0, cross.ny, cross.nx),
    tg: zeros(hasGround(options) ? cross.ny : 0, cross.nx),
  };
}

/** Local mixing in Blackadar's scheme: an explicit step of the lowest layer, then an implicit one of those above. */
import type { Const } from "mm5-adjoint/kernel";
import type { ParametersOf } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { MixingColumn } from "./blackadar-air.js";
import type { SurfaceLayer } from "./blackadar-surface.js";
import type { BlackadarParameters } from "./blackadar-parameters.js";
import { findTurbulence, type DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

/** The share of the lowest layer's air that a sub-step may exchange through its top. */
const GREATEST_SHARE = 0.8;
/** In the implicit step, m2 s-1. */
const GREATEST_DIFFUSIVITY = 100;

/** The tridiagonal system of a backward-Euler step, reduced downwards. All the variables share it. */
interface DiffusionSystem {
  /** δt Kz / Δz on top of each layer, m. */
  exchange: Float64Array;
  /** The inverse of the reduced diagonal. */
  pivot: Float64Array;
  /** The weight of the layer below in the back substitution. */
  coupling: Float64Array;
}

/**
 * In unstable air Kz grows as 1 / S when the shear S vanishes, and so do its slopes. Here the turbulent part is scaled
 * by S / hypot(S, weak shear), which bounds them.
 */
export function temperedDiffusivity(
  options: Const<Options>,
  parameters: BlackadarParameters & ParametersOf<typeof DIFFUSIVITY_PARAMETERS>,
  air: MixingColumn,
): Float64Array {
  const { nz, thickness } = air;
  const diffusivity = new Float64Array(nz);
  // l² S, wherever there is turbulence.
  const neutral = new Float64Array(nz);
  findTurbulence(options, parameters, air, diffusivity, neutral);
  const weak = parameters.mixingLength ** 2 * parameters.weakShear;
  for (let k = 1; k < nz; k++) {
    if (neutral[k] === 0) continue;
    const background = (parameters.backgroundMixing * (thickness[k - 1] + thickness[k])) / 2;
    diffusivity[k] = background + ((diffusivity[k] - background) * neutral[k]) / Math.sqrt(neutral[k] ** 2 + weak ** 2);
  }
  return diffusivity;
}

/** The ground's fluxes enter from below, and Kz acts above. Where there are thermals, they carry the heat instead. */
export function mixLowestLayer(
  options: Const<Options>,
  surface: SurfaceLayer,
  diffusivity: Float64Array,
  air: MixingColumn,
  subStep: Const<number>,
): void {
  const { thickness } = air;
  const lowest = air.nz - 1;
  const perFlux = subStep / thickness[lowest];
  const spacing = (thickness[lowest - 1] + thickness[lowest]) / 2;
  const share = Math.min((perFlux * diffusivity[lowest]) / spacing, GREATEST_SHARE);
  stepLowest(air.u, perFlux * surface.u, share);
  stepLowest(air.v, perFlux * surface.v, share);
  stepLowest(air.theta, perFlux * (surface.heat - surface.thermalHeat), surface.thermalHeat > 0 ? 0 : share);
  if (options.moist) stepLowest(air.q, perFlux * surface.vapour, share);
  if (options.explicitMoisture) stepLowest(air.clw, 0, share);
}

function stepLowest(values: Float64Array, gain: number, share: number): void {
  const lowest = values.length - 1;
  values[lowest] += gain + share * (values[lowest - 1] - values[lowest]);
}

/** Diffusion in z between the top and the lowest layer, both held fixed. It skips the interfaces that thermals cross. */
export function diffuseAloft(
  options: Const<Options>,
  diffusivity: Float64Array,
  mixedShare: Float64Array,
  air: MixingColumn,
  subStep: Const<number>,
): void {
  const { nz, thickness } = air;
  const exchange = new Float64Array(nz);
  for (let k = 1; k < nz; k++) {
    const spacing = (thickness[k - 1] + thickness[k]) / 2;
    if (mixedShare[k] < 1) exchange[k] = (subStep * Math.min(diffusivity[k], GREATEST_DIFFUSIVITY)) / spacing;
  }
  const pivot = new Float64Array(nz);
  const coupling = new Float64Array(nz);
  for (let k = 1; k < nz - 1; k++) {
    pivot[k] = 1 / (thickness[k] + exchange[k + 1] + exchange[k] * (1 - coupling[k - 1]));
    coupling[k] = exchange[k + 1] * pivot[k];
  }

  const system = { exchange, pivot, coupling };
  solve(system, thickness, air.u);
  solve(system, thickness, air.v);
  solve(system, thickness, air.theta);
  if (options.moist) solve(system, thickness, air.q);
  if (options.explicitMoisture) solve(system, thickness, air.clw);
}

function solve(system: DiffusionSystem, thickness: Float64Array, values: Float64Array): void {
  const { exchange, pivot, coupling } = system;
  const lowest = thickness.length - 1;
  for (let k = 1; k < lowest; k++) values[k] = (thickness[k] * values[k] + exchange[k] * values[k - 1]) * pivot[k];
  for (let k = lowest - 1; k >= 1; k--) values[k] += coupling[k] * values[k + 1];
}

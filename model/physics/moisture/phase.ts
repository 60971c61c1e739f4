/** Simple ice has no mixed phase: a layer's cloud and rain are either all liquid, or ice and snow. */
import type { Const } from "mm5-adjoint/kernel";
import { CP_DRY, FREEZING_POINT, R_DRY } from "../../constants.js";
import type { Options } from "../../state.js";
import { mixingRatio, saturationMixingRatio } from "../thermodynamics.js";

const SUBLIMATION_HEAT = 2.8363e6; // J kg-1

export function isFrozen(options: Const<Options>, t: number): boolean {
  return options.ice && t < FREEZING_POINT;
}

/** J kg-1. */
export function vaporisationHeat(t: number): number {
  return 3.1484e6 - 2370 * t;
}

/** Released by vapour that joins the phase, J kg-1. */
export function latentHeat(frozen: boolean, t: number): number {
  return frozen ? SUBLIMATION_HEAT : vaporisationHeat(t);
}

/** The mixing ratio of vapour that is in balance with the phase. */
export function saturationOver(frozen: boolean, t: number, p: number): number {
  return frozen ? mixingRatio(611 * Math.exp(22.514 - 6150 / t), p) : saturationMixingRatio(t, p);
}

/** J kg-1 K-1. This scheme gives vapour more weight than the rest of the model does. */
export function moistHeatCapacity(q: number): number {
  return CP_DRY * (1 + 0.887 * q);
}

/** kg m-3, without the vapour's buoyancy. */
export function airDensity(t: number, p: number): number {
  return p / (R_DRY * t);
}

/** Free convection: each mixed layer exchanges air directly with the lowest. Layers run top down. */
import type { Const } from "mm5-adjoint/kernel";
import type { Options } from "../../state.js";
import type { MixingColumn } from "./blackadar-air.js";
import type { BlackadarParameters } from "./blackadar-parameters.js";
import type { SurfaceLayer } from "./blackadar-surface.js";

/** A lowest layer deeper than this resolves buoyancy more coarsely, in proportion, m. */
const THIN_LAYER = 70;

/** The top of the layers above the lowest that are cooler than it, m. */
export function unstableDepth(air: MixingColumn): number {
  const { thetaV, thickness } = air;
  const lowest = air.nz - 1;
  let depth = thickness[lowest];
  for (let k = lowest - 1; k >= 1; k--) {
    if (thetaV[k] >= thetaV[lowest]) break;
    depth += thickness[k];
  }
  return depth;
}

/**
 * One sub-step of the lowest layer and of those that its thermals reach. Fills `share` with the fraction of each layer
 * that is mixed, and returns the mixed depth zi, m.
 */
export function convectFreely(
  options: Const<Options>,
  parameters: BlackadarParameters,
  surface: SurfaceLayer,
  air: MixingColumn,
  share: Float64Array,
  subStep: Const<number>,
): number {
  const { nz, thetaV, thickness, height } = air;
  const lowest = nz - 1;
  const { positiveArea, depth, top } = findMixedLayer(air, parameters.thermalEntrainment, share);
  // Without the weak area the rate H1 / A is a ratio of vanishing differences in neutral air, and perturbations explode.
  const weakArea = parameters.weakBuoyancy * Math.max(thickness[lowest] / THIN_LAYER, 1) * depth;
  const netArea = Math.hypot((1 - parameters.thermalEntrainment) * positiveArea, weakArea);
  const exchanged = Math.min((subStep * surface.thermalHeat) / netArea, 1);
  const response = lowestLayerResponse((exchanged * depth) / thickness[lowest]);

  const weight = new Float64Array(nz);
  for (let k = 1; k < lowest; k++) weight[k] = exchanged * share[k];
  exchange(air.theta, thetaV, weight, thickness, subStep * surface.heat, depth, response);
  if (options.moist) exchange(air.q, air.q, weight, thickness, subStep * surface.vapour, depth, response);
  if (options.explicitMoisture) exchange(air.clw, air.clw, weight, thickness, 0, depth, response);

  for (let k = 1; k < lowest; k++) weight[k] *= options.convectiveMomentumMixing ? 1 - height[k] / top : 0;
  exchange(air.u, air.u, weight, thickness, subStep * surface.u, depth, response);
  exchange(air.v, air.v, weight, thickness, subStep * surface.v, depth, response);
  return depth;
}

/** Thermals rise until the negative area is `entrainment` times the positive. `top` is that of the last layer. */
function findMixedLayer(
  air: MixingColumn,
  entrainment: number,
  share: Float64Array,
): { positiveArea: number; depth: number; top: number } {
  const { thetaV, thickness } = air;
  const lowest = air.nz - 1;
  let positiveArea = 0;
  let negativeArea = 0;
  let depth = thickness[lowest];
  let top = depth;
  share[lowest] = 1;
  for (let k = lowest - 1; k >= 1; k--) {
    if (share[k + 1] < 1) break;
    const area = (thetaV[lowest] - thetaV[k]) * thickness[k];
    share[k] = 1;
    if (area >= 0) positiveArea += area;
    else {
      const room = entrainment * positiveArea - negativeArea;
      if (-area > room) share[k] = room / -area;
      negativeArea -= area;
    }
    depth += share[k] * thickness[k];
    top += thickness[k];
  }
  return { positiveArea, depth, top };
}

/** (1 - exp(-x)) / x, where x is the times that the lowest layer's air is replaced. */
function lowestLayerResponse(turnover: number): number {
  // The series, where the difference would cancel.
  if (turnover < 1e-4) return 1 - turnover * (1 / 2 - turnover / 6);
  return (1 - Math.exp(-turnover)) / turnover;
}

/**
 * Each layer moves by `weight` times its difference in `driver` from the lowest. The ground adds `supply` (value times
 * metres). A lowest layer that is turned over slowly keeps its net gain; one turned over fast follows the mixed layer.
 */
function exchange(
  values: Float64Array,
  driver: Float64Array,
  weight: Float64Array,
  thickness: Float64Array,
  supply: number,
  depth: number,
  response: number,
): void {
  const lowest = values.length - 1;
  let lifted = 0;
  for (let k = 1; k < lowest; k++) {
    const gain = weight[k] * (driver[lowest] - driver[k]);
    values[k] += gain;
    lifted += gain * thickness[k];
  }
  values[lowest] += ((1 - response) * supply) / depth + (response * (supply - lifted)) / thickness[lowest];
}

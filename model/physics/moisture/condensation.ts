/** Cloud forms, and liquid cloud evaporates, at once. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast } from "../../bounds.js";
import { R_VAPOUR } from "../../constants.js";
import type { Options } from "../../state.js";
import type { Sounding } from "../column.js";
import { saturationMixingRatio } from "../thermodynamics.js";
import { isFrozen, latentHeat, moistHeatCapacity, vaporisationHeat } from "./phase.js";

/** Takes one Newton step towards saturation over water in each layer of `after`, as far as its cloud allows. */
export function condense(options: Const<Options>, before: Sounding, after: Sounding): void {
  const { t, q, clw } = after;
  for (let k = 0; k < after.nz; k++) {
    const frozen = isFrozen(options, t[k]);
    const saturation = saturationMixingRatio(t[k], before.pressure[k]);
    const excess = q[k] - saturation;
    if (excess <= 0 && (frozen || clw[k] <= 0)) continue;
    const warming = latentHeat(frozen, before.t[k]) / moistHeatCapacity(before.q[k]);
    const saturationSlope = (vaporisationHeat(before.t[k]) * saturation) / (R_VAPOUR * t[k] ** 2);
    const condensed = atLeast(excess / (1 + warming * saturationSlope), -atLeast(clw[k], 0));
    q[k] -= condensed;
    clw[k] += condensed;
    if (options.latentHeating) t[k] += warming * condensed;
  }
}

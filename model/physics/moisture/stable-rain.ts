/** Stable precipitation: vapour beyond saturation condenses and reaches the ground at once. */
import type { Const } from "mm5-adjoint/kernel";
import { CP_DRY, GRAVITY, LATENT_HEAT, R_VAPOUR } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Sounding } from "../column.js";
import { saturationMixingRatio } from "../thermodynamics.js";

export const STABLE_RAIN_PARAMETERS = {
  condensationHumidity: {
    name: "CONF",
    default: 1,
    unit: "1",
    min: 0.1,
    max: 1.5,
    description: "Relative humidity at which stable precipitation condenses",
  },
} satisfies ParameterTable;

/** Takes one Newton step towards saturation in each layer of `after`. Returns the water removed, kg m-2. */
export function rainOutExcess(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: ParametersOf<typeof STABLE_RAIN_PARAMETERS>,
  pressure: Float64Array,
  after: Sounding,
): number {
  const { t, q } = after;
  let removed = 0;
  for (let k = 0; k < after.nz; k++) {
    const saturation = saturationMixingRatio(t[k], pressure[k]);
    const excess = q[k] - parameters.condensationHumidity * saturation;
    if (excess > 0) {
      const condensed = excess / (1 + (LATENT_HEAT ** 2 * saturation) / (CP_DRY * R_VAPOUR * t[k] ** 2));
      q[k] -= condensed;
      if (options.latentHeating) t[k] += (LATENT_HEAT / CP_DRY) * condensed;
      removed += condensed * grid.levels.thickness.get(k);
    }
  }
  return (removed * after.pStar) / GRAVITY;
}

/** Three decks of cloud, diagnosed from relative humidity. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { STANDARD_PRESSURE } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Sounding } from "../column.js";
import { saturationMixingRatio } from "../thermodynamics.js";

export const CLOUD_PARAMETERS = {
  cloudHumidity: {
    name: "CLOUD_HUMIDITY",
    default: 0.75,
    unit: "1",
    min: 0,
    max: 0.99,
    description: "Relative humidity above which radiation sees low and middle cloud",
  },
  highCloudHumidity: {
    name: "HIGH_CLOUD_HUMIDITY",
    default: 0.6,
    unit: "1",
    min: 0,
    max: 0.99,
    description: "Relative humidity above which radiation sees high cloud",
  },
} satisfies ParameterTable;

/**
 * Each deck's base, as a pressure over ground at 1000 hPa, in Pa; and, when it covers the sky, the fraction that it adds
 * to the downward longwave flux and the fractions of sunlight that it absorbs and scatters.
 */
const LOW = { base: 97000, emits: 0.26, absorbs: 0.2, scatters: 0.52 };
const MIDDLE = { base: 80000, emits: 0.22, absorbs: 0.15, scatters: 0.4 };
const HIGH = { base: 45000, emits: 0.06, absorbs: 0.02, scatters: 0.2 };
const LEAST_UNABSORBED = 0.7;
const LEAST_UNSCATTERED = 0.44;

/** What the clouds do, as factors that are 1 under a clear sky. */
export interface Clouds {
  /** On the downward longwave flux. */
  emission: number;
  /** On sunlight. */
  unabsorbed: number;
  unscattered: number;
}

export function diagnoseClouds(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: ParametersOf<typeof CLOUD_PARAMETERS>,
  sounding: Sounding,
): Clouds {
  let low = 0;
  let middle = 0;
  let high = 0;
  if (options.radiativeClouds) {
    for (let k = 0; k < sounding.nz; k++) {
      const nominal = grid.topPressure + grid.levels.sigma.get(k) * (STANDARD_PRESSURE - grid.topPressure);
      const humidity = sounding.q[k] / saturationMixingRatio(sounding.t[k], sounding.pressure[k]);
      if (nominal <= HIGH.base) high = atLeast(cover(humidity, parameters.highCloudHumidity), high);
      else if (nominal <= MIDDLE.base) middle = atLeast(cover(humidity, parameters.cloudHumidity), middle);
      else if (nominal <= LOW.base) low = atLeast(cover(humidity, parameters.cloudHumidity), low);
    }
  }
  const unabsorbed = (1 - LOW.absorbs * low) * (1 - MIDDLE.absorbs * middle) * (1 - HIGH.absorbs * high);
  const unscattered = (1 - LOW.scatters * low) * (1 - MIDDLE.scatters * middle) * (1 - HIGH.scatters * high);
  return {
    emission: 1 + LOW.emits * low + MIDDLE.emits * middle + HIGH.emits * high,
    unabsorbed: Math.max(unabsorbed, LEAST_UNABSORBED),
    unscattered: Math.max(unscattered, LEAST_UNSCATTERED),
  };
}

/** Rises from 0 at the threshold to 1 at saturation. */
function cover(humidity: number, threshold: number): number {
  return atMost((humidity - threshold) / (1 - threshold), 1);
}

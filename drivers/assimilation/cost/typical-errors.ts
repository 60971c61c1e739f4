import type { Layout } from "../../algebra/layout.js";
import type { Domain } from "../../cases/case.js";
import { layerMidpoints } from "../../cases/fields.js";
import { interpolateInLogPressure } from "../../common/log-pressure.js";

/** Pa */
const PRESSURES = [100, 200, 300, 500, 700, 850, 1000].map((hectopascals) => 100 * hectopascals);

const WIND = [2.5, 3, 3.2, 2.6, 2.2, 2, 1.8];
const CONDENSATE = [1e-5, 1e-5, 3e-5, 1e-4, 1e-4, 1e-4, 1e-4];

/**
 * Round figures of the size of the errors of a short operational forecast at those pressures, in SI units.
 * They are this project's own, and not NCEP's statistics, after which the setting is named.
 */
const ERRORS: Record<string, number[]> = {
  U: WIND,
  V: WIND,
  W: [0.02, 0.03, 0.05, 0.06, 0.06, 0.05, 0.03],
  T: [1.5, 1.3, 1, 0.9, 1, 1.2, 1.5],
  PP: [30, 50, 60, 70, 80, 90, 100],
  Q: [2e-6, 2e-5, 1e-4, 4e-4, 8e-4, 1e-3, 1e-3],
  CLW: CONDENSATE,
  RNW: CONDENSATE,
  GROUND_T: PRESSURES.map(() => 2),
};

/** For each point, the table's error at its level's mean reference pressure. */
export function typicalErrors({ sigma, pStar, reference }: Domain, layout: Layout): Float64Array {
  const meanPStar = pStar.data.reduce((sum, value) => sum + value) / pStar.size;
  const errors = layout.create();
  for (const { name, offset, size, levels } of layout.parts) {
    const sigmas = levels === "layer" ? layerMidpoints(sigma) : levels === "interface" ? sigma : [1];
    const plane = size / sigmas.length;
    const pressures = Array.from(sigmas, (level) => reference.topPressure + level * meanPStar);
    interpolateInLogPressure(ERRORS[name], PRESSURES, pressures).forEach((error, k) => {
      errors.fill(error, offset + k * plane, offset + (k + 1) * plane);
    });
  }
  return errors;
}

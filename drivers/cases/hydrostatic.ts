import type { Atmosphere, Domain, Field } from "./case.js";
import { emptyField, layerMidpoints } from "./fields.js";
import { referenceTemperature } from "./reference-state.js";

/** Tv = T (1 + VAPOUR_BUOYANCY q). */
export const VAPOUR_BUOYANCY = 0.608;

/**
 * The p' that balances the model's own discrete equation for w, integrated up from the surface pressure:
 *
 *     (p'[k] - p'[k-1]) / (p0[k] - p0[k-1]) + X on the interface = 0,    X = (Tv - T0) / T - T0 p' / (T p0)
 */
export function hydrostaticPerturbation(
  domain: Domain,
  { t, q }: Pick<Atmosphere, "t" | "q">,
  surfacePressure: Field,
): Field {
  const { nz, ny, nx, sigma, reference, pStar } = domain;
  const midpoints = layerMidpoints(sigma);
  const pp = emptyField(...t.shape);
  for (let y = 0; y < ny - 1; y++) {
    for (let x = 0; x < nx - 1; x++) {
      const mu = pStar.get(y, x);
      let below = surfacePressure.get(y, x) - mu - reference.topPressure;
      let buoyancyBelow = 0;
      for (let k = nz - 1; k >= 0; k--) {
        const p0 = reference.topPressure + midpoints[k] * mu;
        const t0 = referenceTemperature(reference, p0);
        const warmth = 1 + VAPOUR_BUOYANCY * q.get(k, y, x) - t0 / t.get(k, y, x);
        const lowest = k === nz - 1;
        const compression = lowest ? 1 / p0 : t0 / (t.get(k, y, x) * p0);
        // Linear interpolation to the interface weights each layer's X by the other layer's half thickness.
        const halfThickness = mu * (sigma[k + 1] - midpoints[k]);
        const weight = lowest ? halfThickness : mu * (midpoints[k + 1] - sigma[k + 1]);
        below = (below + halfThickness * buoyancyBelow + weight * warmth) / (1 + weight * compression);
        buoyancyBelow = warmth - (t0 * below) / (t.get(k, y, x) * p0);
        pp.set(k, y, x, below);
      }
    }
  }
  return pp;
}

/** The vertical eddy diffusivity Kz, from the local Richardson number. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { CP_DRY, GRAVITY, LATENT_HEAT, R_DRY, R_VAPOUR } from "../../constants.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Column } from "../column.js";
import { virtualTemperature } from "../thermodynamics.js";

export const DIFFUSIVITY_PARAMETERS = {
  backgroundMixing: {
    name: "BACKGROUND_MIXING",
    default: 1e-3,
    unit: "m s-1",
    min: 0,
    max: 0.05,
    description: "Vertical diffusivity of stable air, divided by the distance between layers",
  },
  mixingLength: {
    name: "MIXING_LENGTH",
    default: 40,
    unit: "m",
    min: 0,
    max: 300,
    description: "Mixing length of vertical diffusion",
  },
  criticalRichardson: {
    name: "CRITICAL_RICHARDSON",
    default: 0.257,
    unit: "1",
    min: 0.05,
    max: 2,
    description: "Richardson number below which a layer 1 m thick is turbulent; it grows as thickness to the 0.175",
  },
} satisfies ParameterTable;

/** Added to the square of the shear, s-2. */
const LEAST_SHEAR_SQUARED = 1e-9;
/** Ric grows as this power of a layer's thickness. */
export const RICHARDSON_EXPONENT = 0.175;
/** A layer with more cloud than this is saturated, kg/kg. */
const CLOUDY = 1e-5;

/**
 * Fills in Kz = background + l² S (1 - Ri / Ric)₊ on top of each layer (m2 s-1), and its feedback.
 * Since Kz grows with the gradients, disturbances of turbulent air diffuse at
 * Kz + l² S. The feedback is that l² S, and fades to zero between Ric and 2 Ric so as to have no jump.
 */
export function findTurbulence(
  options: Const<Options>,
  parameters: ParametersOf<typeof DIFFUSIVITY_PARAMETERS>,
  column: Column,
  diffusivity: Float64Array,
  feedback: Float64Array,
): void {
  const { nz, u, v, t, q, exner, thickness } = column;
  const thetaV = new Float64Array(nz);
  for (let k = 0; k < nz; k++) thetaV[k] = virtualTemperature(t[k], q[k]) / exner[k];
  const buoyancy = (GRAVITY * exner[nz - 1]) / t[nz - 1];

  for (let k = 1; k < nz; k++) {
    const spacing = (thickness[k - 1] + thickness[k]) / 2;
    const perMetre = 1 / spacing;
    const shearSquared = ((u[k - 1] - u[k]) ** 2 + (v[k - 1] - v[k]) ** 2) * perMetre ** 2 + LEAST_SHEAR_SQUARED;
    let stability = buoyancy * (thetaV[k - 1] - thetaV[k]) * perMetre;
    if (options.moistVerticalDiffusion && column.clw[k] > CLOUDY) stability = saturatedStability(stability, t[k], q[k]);

    // S² (1 - Ri / Ric), where Ri = N² / S².
    const critical = parameters.criticalRichardson * column.richardsonGrowth[k];
    const excess = shearSquared - stability / critical;
    const scale = parameters.mixingLength ** 2 / Math.sqrt(shearSquared);
    diffusivity[k] = parameters.backgroundMixing * spacing + scale * atLeast(excess, 0);
    feedback[k] = scale * atLeast(shearSquared + atMost(excess, 0), 0);
  }
}

/** N² of cloudy air from that of clear air, s-2. */
function saturatedStability(stability: number, t: number, q: number): number {
  const a = (LATENT_HEAT * q) / (R_DRY * t);
  const b = (LATENT_HEAT ** 2 * q) / (CP_DRY * R_VAPOUR * t * t);
  return (1 + a) * (stability - (GRAVITY ** 2 * (b - a)) / ((1 + b) * CP_DRY * t));
}

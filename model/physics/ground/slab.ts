/** Blackadar's force-restore slab: the ground's temperature from its energy balance. */
import type { Const } from "mm5-adjoint/kernel";
import { atMost } from "../../bounds.js";
import { EARTH_ROTATION, LATENT_HEAT, STEFAN_BOLTZMANN } from "../../constants.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Ground } from "./surface.js";

export const SLAB_PARAMETERS = {
  slabCapacity: {
    name: "SLAB_CAPACITY",
    default: 3.298e6,
    unit: "J m-2 K-1",
    min: 1e6,
    max: 1e8,
    description: "Heat capacity of the ground's slab, for a thermal inertia of 1 cal cm-2 K-1 s-1/2",
  },
  substrateCoupling: {
    name: "SUBSTRATE_COUPLING",
    default: 1.18,
    unit: "1",
    min: 0,
    max: 10,
    description: "Rate at which the ground returns to the substrate's temperature, over the earth's rate of rotation",
  },
} satisfies ParameterTable;

/** K */
const MELTING_SNOW = 273.16;

/** What the ground exchanges with the air and the sky. */
export interface GroundFluxes {
  /** The net shortwave and the downward longwave flux, W m-2. */
  shortwave: number;
  longwave: number;
  /** H, upward, W m-2. */
  sensibleHeat: number;
  /** E, kg m-2 s-1. */
  evaporation: number;
}

/** J m-2 K-1 */
export function groundCapacity(parameters: ParametersOf<typeof SLAB_PARAMETERS>, ground: Ground): number {
  return parameters.slabCapacity * ground.thermalInertia;
}

/** dTg/dt in K/s, for a step of `span` seconds. Water keeps its temperature, and snow does not warm past melting. */
export function groundWarming(
  parameters: ParametersOf<typeof SLAB_PARAMETERS>,
  ground: Ground,
  temperature: number,
  fluxes: GroundFluxes,
  span: Const<number>,
): number {
  if (ground.water) return 0;
  const squared = temperature * temperature;
  const radiation = fluxes.shortwave + ground.emissivity * (fluxes.longwave - STEFAN_BOLTZMANN * squared * squared);
  const gain = radiation - fluxes.sensibleHeat - LATENT_HEAT * fluxes.evaporation;
  const restoring = parameters.substrateCoupling * EARTH_ROTATION * (temperature - ground.substrateTemperature);
  const warming = gain / groundCapacity(parameters, ground) - restoring;
  return ground.snow ? atMost(warming, (MELTING_SNOW - temperature) / span) : warming;
}

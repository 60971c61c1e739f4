/** The exchanges of water among vapour, cloud and rain within a layer. Each is an amount over the span τ, in kg/kg. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { FREEZING_POINT, R_VAPOUR } from "../../constants.js";
import { RainEvaporation, type Options } from "../../state.js";
import type { Sounding } from "../column.js";
import type { MicrophysicsParameters } from "./parameters.js";
import { collectionRate, presence, spectrumOf, vapourUptake } from "./particles.js";
import { airDensity, isFrozen, latentHeat, moistHeatCapacity, saturationOver } from "./phase.js";

/** The masses of a new ice crystal and of one that counts as snow, kg. */
const NEW_CRYSTAL = 6.26e-13;
const LARGEST_CRYSTAL = 9.4e-10;
/** A crystal's diameter over the root of its mass, m kg^-½. */
const CRYSTAL_SIZE = 16.3;
/** Once this share of the excess over ice saturation is taken, later processes get none. */
const EXHAUSTED = 0.99;

interface Layer {
  frozen: boolean;
  t: number;
  clw: number;
  rnw: number;
  density: number;
  /** q - qs. */
  excess: number;
  /** Of vapour and of momentum, m2/s. */
  diffusivity: number;
  kinematicViscosity: number;
  /** τ (q / qs - 1) / Q, where Q is the resistance of the air to the flow of vapour and heat, m2. */
  growth: number;
}

interface Exchange {
  vapourToCloud: number;
  vapourToRain: number;
  cloudToRain: number;
}

/** Applies to `after` the exchanges that `before` gives. */
export function convertWater(
  options: Const<Options>,
  parameters: MicrophysicsParameters,
  span: Const<number>,
  before: Sounding,
  after: Sounding,
): void {
  for (let k = 0; k < before.nz; k++) {
    const frozen = isFrozen(options, before.t[k]);
    if (!frozen && before.clw[k] <= 0 && before.rnw[k] <= 0) continue;
    const layer = describeLayer(
      span,
      frozen,
      before.t[k],
      before.pressure[k],
      before.q[k],
      before.clw[k],
      before.rnw[k],
    );
    const { vapourToCloud, vapourToRain, cloudToRain } = findExchange(options, parameters, span, layer);
    after.q[k] -= vapourToCloud + vapourToRain;
    after.clw[k] += vapourToCloud - cloudToRain;
    after.rnw[k] += vapourToRain + cloudToRain;
    if (options.latentHeating) {
      const cools = options.rainEvaporation === RainEvaporation.Normal;
      const felt = vapourToCloud + (cools ? vapourToRain : atLeast(vapourToRain, 0));
      after.t[k] += (latentHeat(frozen, layer.t) * felt) / moistHeatCapacity(before.q[k]);
    }
  }
}

function describeLayer(
  span: Const<number>,
  frozen: boolean,
  t: number,
  p: number,
  q: number,
  clw: number,
  rnw: number,
): Layer {
  const density = airDensity(t, p);
  const saturation = saturationOver(frozen, t, p);
  const diffusivity = (8.794e-5 * t ** 1.81) / p;
  const viscosity = (1.496e-6 * t * Math.sqrt(t)) / (t + 120);
  const conductivity = 1414 * viscosity;
  const resistance =
    (density * latentHeat(frozen, t) ** 2) / (conductivity * R_VAPOUR * t ** 2) + 1 / (saturation * diffusivity);
  const excess = q - saturation;
  return {
    frozen,
    t,
    clw: atLeast(clw, 0),
    rnw: atLeast(rnw, 0),
    density,
    excess,
    diffusivity,
    kinematicViscosity: viscosity / density,
    growth: (span * excess) / (saturation * resistance),
  };
}

function findExchange(
  options: Const<Options>,
  parameters: MicrophysicsParameters,
  span: Const<number>,
  layer: Layer,
): Exchange {
  const { frozen, clw, rnw, excess } = layer;
  let vapourToCloud = 0;
  let vapourToRain = 0;
  let cloudToRain: number;
  if (frozen) {
    // Fletcher's ice nuclei, per kg.
    const crystals = Math.max(0.01 * Math.exp(0.6 * (FREEZING_POINT - layer.t)), 1e4) / layer.density;
    vapourToCloud = growIce(parameters, layer, crystals);
    cloudToRain = atLeast(clw - LARGEST_CRYSTAL * crystals, 0);
  } else {
    cloudToRain = span * parameters.autoconversionRate * atLeast(clw - parameters.autoconversionThreshold, 0);
  }

  if (rnw > 0) {
    const spectrum = spectrumOf(parameters, frozen, layer.density, rnw);
    cloudToRain += span * collectionRate(parameters, spectrum) * clw;
    vapourToRain = layer.growth * vapourUptake(spectrum, layer.kinematicViscosity, layer.diffusivity);
    vapourToRain = atLeast(vapourToRain, options.rainEvaporation === RainEvaporation.None ? 0 : -rnw);
    if (frozen) vapourToRain = limitDeposition(vapourToRain, excess, vapourToCloud);
  }

  const loss = cloudToRain - vapourToCloud;
  const scale = loss > clw ? clw / loss : 1;
  return { vapourToCloud: scale * vapourToCloud, vapourToRain, cloudToRain: scale * cloudToRain };
}

/** The vapour that starts new crystals and settles on the old ones; negative where they sublime. */
function growIce(parameters: MicrophysicsParameters, layer: Layer, crystals: number): number {
  const { clw, excess } = layer;
  const initiation = atLeast(atMost(NEW_CRYSTAL * crystals - clw, excess), 0);
  if (clw <= 0) return initiation;
  const diameter = CRYSTAL_SIZE * Math.sqrt(clw / crystals);
  const deposition = presence(parameters.condensateTrace, clw) * 4 * diameter * layer.density * crystals * layer.growth;
  return initiation + limitDeposition(deposition, excess, initiation);
}

/** One process may take half of the excess, or fill half of the deficit, unless earlier ones have `taken` it all. */
function limitDeposition(amount: number, excess: number, taken: number): number {
  if (Math.abs(taken) >= EXHAUSTED * Math.abs(excess)) return 0;
  return excess > 0 ? atMost(amount, excess / 2) : atLeast(amount, excess / 2);
}

/** The surface layer of Blackadar's scheme: its regime, and the fluxes through the lowest layer's base and top. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { GRAVITY, R_DRY, VON_KARMAN } from "../../constants.js";
import type { Options } from "../../state.js";
import type { Ground } from "../ground/surface.js";
import { exnerFunction, heatCapacity, saturationMixingRatio, virtualTemperature } from "../thermodynamics.js";
import type { MixingColumn } from "./blackadar-air.js";
import type { BlackadarParameters } from "./blackadar-parameters.js";
import { profileCorrections, regimeOf, type Regime } from "./blackadar-regimes.js";

/** The square of the gusts that each kelvin of warmer ground drives, m2 s-2 K-1. */
const GUSTINESS = 4;
/** m/s */
const LEAST_SPEED = 1;
const LEAST_FRICTION_OVER_LAND = 0.1;
/** Below this wind the stress fades out, so that it has a slope in calm air, m/s. */
const CALM = 0.1;
/** Of a calm sea, m. */
const SMOOTH_ROUGHNESS = 1e-4;
/** Of vapour, m2 s-1. */
const MOLECULAR_DIFFUSIVITY = 2.4e-5;
/** The floor of ln(za / zr) and of that less ψ, which matters where the roughness rivals the layer's depth. */
const LEAST_RESISTANCE = 1.5;
/** Over land, W m-2: the floor of H, and the H1 that is allowed however small H is. */
const LEAST_SENSIBLE_HEAT = -250;
const FREE_THERMAL_HEAT = 200;
/** The share of the lowest layer's air that the ground may exchange in a sub-step. */
const GREATEST_SHARE = 0.5;

/** What stays the same through the sub-steps. */
export interface SurfaceAir {
  /** kg m-3 */
  density: number;
  /** ρ cpm, J m-3 K-1. */
  capacity: number;
  /** Π at the ground. */
  exner: number;
  /** g / θ, m s-2 K-1. */
  buoyancy: number;
  /** [δz^(-1/3) - (2 z)^(-1/3)]⁻¹, with z the height of the second layer, m^(1/3). */
  thermalScale: number;
}

/** What the last sub-step left. */
export interface SurfaceMemory {
  /** The boundary layer's depth over the Obukhov length. */
  instability: number;
  /** u*, m/s. */
  frictionVelocity: number;
  /** m */
  roughness: number;
}

export interface SurfaceLayer {
  regime: Regime;
  /** za / L, the height over the Obukhov length. */
  zeta: number;
  /** u*, m/s. */
  frictionVelocity: number;
  /** The upward fluxes at the ground, over density: of u and v (m2 s-2), θ (K m/s) and q (m/s). */
  u: number;
  v: number;
  heat: number;
  vapour: number;
  /** H1 / (ρ cpm), the heat that thermals carry out of the lowest layer, K m/s. */
  thermalHeat: number;
}

export function surfaceAirOf(air: MixingColumn): SurfaceAir {
  const { t, q, theta, thickness, surfacePressure } = air;
  const lowest = air.nz - 1;
  const density = surfacePressure / (R_DRY * virtualTemperature(t[lowest], q[lowest]));
  return {
    density,
    capacity: density * heatCapacity(q[lowest]),
    exner: exnerFunction(surfacePressure),
    buoyancy: GRAVITY / theta[lowest],
    thermalScale: 1 / (1 / Math.cbrt(thickness[lowest]) - 1 / Math.cbrt(2 * air.height[lowest - 1])),
  };
}

/** Charnock's relation, m. */
export function seaRoughness(parameters: BlackadarParameters, frictionVelocity: number): number {
  return (parameters.charnock * frictionVelocity ** 2) / GRAVITY + SMOOTH_ROUGHNESS;
}

export function findSurfaceLayer(
  options: Const<Options>,
  parameters: BlackadarParameters,
  ground: Ground,
  surfaceAir: SurfaceAir,
  air: MixingColumn,
  last: SurfaceMemory,
  subStep: Const<number>,
): SurfaceLayer {
  const { u, v, q, theta, thetaV, groundTemperature } = air;
  const { capacity, buoyancy } = surfaceAir;
  const lowest = air.nz - 1;
  const height = air.height[lowest];
  const fastest = (GREATEST_SHARE * air.thickness[lowest]) / subStep;

  const groundTheta = groundTemperature / surfaceAir.exner;
  const groundVapour = options.moist ? saturationMixingRatio(groundTemperature, air.surfacePressure) : 0;
  const warmth = virtualTemperature(groundTheta, ground.moistureAvailability * groundVapour) - thetaV[lowest];
  const windSquared = u[lowest] ** 2 + v[lowest] ** 2;
  const speedSquared = atLeast(windSquared + GUSTINESS * atLeast(warmth, 0), LEAST_SPEED ** 2);
  const richardson = (-buoyancy * height * warmth) / speedSquared;
  const lapse = thetaV[lowest] - thetaV[lowest - 1];
  const regime = regimeOf(richardson, last.instability, lapse);
  const logHeight = Math.max(Math.log(height / last.roughness), LEAST_RESISTANCE);
  const psi = profileCorrections(regime, richardson, logHeight);

  let frictionVelocity = (VON_KARMAN * Math.sqrt(speedSquared)) / Math.max(logHeight - psi.momentum, LEAST_RESISTANCE);
  if (!ground.water) frictionVelocity = Math.max(frictionVelocity, LEAST_FRICTION_OVER_LAND);
  const drag = Math.min(frictionVelocity ** 2 / Math.sqrt(windSquared + CALM ** 2), fastest);

  let heat = 0;
  let vapour = 0;
  if (options.surfaceFluxes) {
    const eddies = VON_KARMAN * frictionVelocity;
    heat = transferVelocity(eddies, logHeight - psi.heat, fastest) * (groundTheta - theta[lowest]);
    if (!ground.water) heat = Math.max(heat, LEAST_SENSIBLE_HEAT / capacity);
    if (options.moist) {
      const sublayer = ground.water ? last.roughness : parameters.scalarRoughness;
      const stirring = (VON_KARMAN * last.frictionVelocity) / MOLECULAR_DIFFUSIVITY;
      const resistance = Math.log(height * (stirring + 1 / sublayer)) - psi.heat;
      const deficit = atLeast(groundVapour - q[lowest], 0);
      vapour = ground.moistureAvailability * transferVelocity(eddies, resistance, fastest) * deficit;
    }
  }

  let thermalHeat = 0;
  if (richardson < 0 && lapse > 0) {
    const excess = lapse * surfaceAir.thermalScale;
    thermalHeat = parameters.thermalFlux * excess * Math.sqrt(buoyancy * excess);
    if (!ground.water) thermalHeat = atMost(thermalHeat, atLeast(2 * heat, FREE_THERMAL_HEAT / capacity));
    thermalHeat = atMost(thermalHeat, fastest * lapse);
  }
  return {
    regime,
    zeta: richardson * logHeight,
    frictionVelocity,
    u: -drag * u[lowest],
    v: -drag * v[lowest],
    heat,
    vapour,
    thermalHeat,
  };
}

function transferVelocity(eddies: number, resistance: number, fastest: number): number {
  return Math.min(eddies / Math.max(resistance, LEAST_RESISTANCE), fastest);
}

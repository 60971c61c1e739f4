/** Blackadar's high-resolution boundary layer (Zhang and Anthes 1982). A column and its ground advance in sub-steps. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { EPSILON, R_DRY, VON_KARMAN } from "../../constants.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type BoundaryLayerMemory, type Clock, type Options, type Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { groundWarming, type SLAB_PARAMETERS } from "../ground/slab.js";
import type { Ground } from "../ground/surface.js";
import { copyForMixing, diagnoseTemperatures } from "./blackadar-air.js";
import { convectFreely, unstableDepth } from "./blackadar-convection.js";
import { diffuseAloft, mixLowestLayer, temperedDiffusivity } from "./blackadar-diffusion.js";
import type { BlackadarParameters } from "./blackadar-parameters.js";
import { Regime } from "./blackadar-regimes.js";
import { findSurfaceLayer, seaRoughness, surfaceAirOf } from "./blackadar-surface.js";
import type { DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

type MixingParameters = BlackadarParameters & ParametersOf<typeof DIFFUSIVITY_PARAMETERS & typeof SLAB_PARAMETERS>;

/** A lowest layer deeper than this resolves no boundary layer, and needs only two sub-steps, m. */
const THICK_LAYER = 500;
/** Over a thinner one a sub-step is the time to cross it at this speed, m/s, kept between two bounds, s. */
const MIXING_SPEED = 1.4;
const SHORTEST_SUB_STEP = 5;
const LONGEST_SUB_STEP = 50;

export function mixBlackadar(
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: MixingParameters,
  ground: Ground,
  column: Column,
  tendency: ColumnTendency,
  radiation: Radiation,
  memory: BoundaryLayerMemory,
): void {
  const { nz, y, x } = column;
  const span = leapSpan(clock);
  const subSteps = countSubSteps(clock, column.thickness[nz - 1]);
  const subStep = span / subSteps;
  const air = copyForMixing(column);
  const surfaceAir = surfaceAirOf(air);
  const last = {
    instability: memory.instability.get(y, x),
    frictionVelocity: memory.frictionVelocity.get(y, x),
    roughness: ground.water && clock.step > 0 ? memory.roughness.get(y, x) : ground.roughness,
  };

  let depth = 0;
  let vapour = 0;
  for (let n = 0; n < subSteps; n++) {
    const surface = findSurfaceLayer(options, parameters, ground, surfaceAir, air, last, subStep);
    const diffusivity = temperedDiffusivity(options, parameters, air);
    const mixedShare = new Float64Array(nz);
    if (surface.regime === Regime.FreeConvection) {
      depth = convectFreely(options, parameters, surface, air, mixedShare, subStep);
      last.instability =
        (VON_KARMAN * surfaceAir.buoyancy * depth * surface.thermalHeat) / surface.frictionVelocity ** 3;
    } else {
      depth = surface.regime === Regime.ForcedConvection ? unstableDepth(air) : 0;
      last.instability = (-surface.zeta * depth) / air.height[nz - 1];
      mixLowestLayer(options, surface, diffusivity, air, subStep);
    }
    diffuseAloft(options, diffusivity, mixedShare, air, subStep);
    diagnoseTemperatures(air);

    vapour += surface.vapour;
    last.frictionVelocity = surface.frictionVelocity;
    if (ground.water) last.roughness = seaRoughness(parameters, surface.frictionVelocity);
    if (options.predictedGround) {
      const fluxes = {
        shortwave: radiation.shortwave.get(y, x),
        longwave: radiation.longwave.get(y, x),
        sensibleHeat: surfaceAir.capacity * surface.heat,
        evaporation: surfaceAir.density * surface.vapour,
      };
      air.groundTemperature += subStep * groundWarming(parameters, ground, air.groundTemperature, fluxes, subStep);
    }
  }
  memory.instability.set(y, x, last.instability);
  memory.frictionVelocity.set(y, x, last.frictionVelocity);
  memory.roughness.set(y, x, last.roughness);
  memory.depth.set(y, x, depth);

  addRate(column.u, air.u, span, tendency.u);
  addRate(column.v, air.v, span, tendency.v);
  addRate(column.t, air.t, span, tendency.t);
  addRate(column.q, air.q, span, tendency.q);
  addRate(column.clw, air.clw, span, tendency.clw);
  tendency.groundTemperature += (air.groundTemperature - column.groundTemperature) / span;
  tendency.evaporation += (lowestDryDensity(column) * vapour) / subSteps;
}

/** The ground's flux of q is given to this air, which is thinner than that at the ground, kg m-3. */
function lowestDryDensity({ nz, pressure, t, q }: Column): number {
  return pressure[nz - 1] / (R_DRY * t[nz - 1] * (1 + q[nz - 1] / EPSILON));
}

/** The count depends on the grid alone. MM5's follows the weather, and each change of it is a jump. */
function countSubSteps(clock: Const<Clock>, lowestThickness: number): Int {
  if (lowestThickness > THICK_LAYER) return 2;
  const longest = Math.min(Math.max(lowestThickness / MIXING_SPEED, SHORTEST_SUB_STEP), LONGEST_SUB_STEP);
  return Math.max(Math.ceil((2 * clock.timeStep) / longest), 2);
}

function addRate(before: Float64Array, after: Float64Array, span: Const<number>, tendency: Float64Array): void {
  const perSecond = 1 / span;
  for (let k = 0; k < before.length; k++) tendency[k] += (after[k] - before[k]) * perSecond;
}

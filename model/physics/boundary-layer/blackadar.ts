/** Blackadar's high-resolution boundary layer (Zhang and Anthes 1982), which advances a column and its ground in sub-steps. */
import type { Const } from "mm5-adjoint/kernel";
import { VON_KARMAN } from "../../constants.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type BoundaryLayerMemory, type Clock, type Options, type Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { groundWarming, type SLAB_PARAMETERS } from "../ground/slab.js";
import type { Ground } from "../ground/surface.js";
import { copyForMixing, diagnoseTemperatures, type MixingColumn } from "./blackadar-air.js";
import { convectFreely, unstableDepth } from "./blackadar-convection.js";
import { diffuseImplicitly, factorDiffusion } from "./blackadar-diffusion.js";
import type { BlackadarParameters } from "./blackadar-parameters.js";
import { Regime } from "./blackadar-regimes.js";
import { findSurfaceLayer, seaRoughness, surfaceAirOf, type SurfaceLayer } from "./blackadar-surface.js";
import { eddyDiffusivity, type DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

type MixingParameters = BlackadarParameters & ParametersOf<typeof DIFFUSIVITY_PARAMETERS & typeof SLAB_PARAMETERS>;

/** m2 s-1 */
const GREATEST_DIFFUSIVITY = 100;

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
  const subSteps = Math.max(Math.ceil(clock.timeStep / 25), 2);
  const subStep = span / subSteps;
  const air = copyForMixing(column);
  const surfaceAir = surfaceAirOf(air);

  let instability = memory.instability.get(y, x);
  let roughness = ground.water && clock.step > 0 ? memory.roughness.get(y, x) : ground.roughness;
  let depth = 0;
  let frictionVelocity = 0;
  for (let n = 0; n < subSteps; n++) {
    const surface = findSurfaceLayer(options, parameters, ground, surfaceAir, air, roughness, instability, subStep);
    frictionVelocity = surface.frictionVelocity;
    if (ground.water) roughness = seaRoughness(parameters, frictionVelocity);

    const diffusivity = eddyDiffusivity(options, parameters, air);
    const mixedShare = new Float64Array(nz);
    if (surface.regime === Regime.FreeConvection) {
      depth = convectFreely(options, parameters, surface, air, mixedShare, subStep);
      instability = (VON_KARMAN * surfaceAir.buoyancy * depth * surface.thermalHeat) / frictionVelocity ** 3;
    } else {
      depth = surface.regime === Regime.ForcedConvection ? unstableDepth(air) : 0;
      instability = (-surface.zeta * depth) / air.height[nz - 1];
      addSurfaceFluxes(surface, air, subStep);
    }
    diffuse(options, surface, diffusivity, mixedShare, air, subStep);
    diagnoseTemperatures(air);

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
  memory.instability.set(y, x, instability);
  memory.roughness.set(y, x, roughness);
  memory.depth.set(y, x, depth);
  memory.frictionVelocity.set(y, x, frictionVelocity);

  addRate(column.u, air.u, span, tendency.u);
  addRate(column.v, air.v, span, tendency.v);
  addRate(column.t, air.t, span, tendency.t);
  addRate(column.q, air.q, span, tendency.q);
  addRate(column.clw, air.clw, span, tendency.clw);
  tendency.groundTemperature += (air.groundTemperature - column.groundTemperature) / span;
}

function addSurfaceFluxes(surface: SurfaceLayer, air: MixingColumn, subStep: Const<number>): void {
  const lowest = air.nz - 1;
  const perFlux = subStep / air.thickness[lowest];
  air.u[lowest] += perFlux * surface.u;
  air.v[lowest] += perFlux * surface.v;
  air.q[lowest] += perFlux * surface.vapour;
  air.theta[lowest] += perFlux * (surface.heat - surface.thermalHeat);
  air.theta[lowest - 1] += (subStep * surface.thermalHeat) / air.thickness[lowest - 1];
}

/** Diffusion leaves alone the interfaces that thermals cross. */
function diffuse(
  options: Const<Options>,
  surface: SurfaceLayer,
  diffusivity: Float64Array,
  mixedShare: Float64Array,
  air: MixingColumn,
  subStep: Const<number>,
): void {
  const { nz, thickness } = air;
  const system = { exchange: new Float64Array(nz), pivot: new Float64Array(nz), coupling: new Float64Array(nz) };
  for (let k = 1; k < nz; k++) {
    if (mixedShare[k] === 1) continue;
    const limited = k < nz - 1 ? Math.min(diffusivity[k], GREATEST_DIFFUSIVITY) : diffusivity[k];
    system.exchange[k] = (2 * subStep * limited) / (thickness[k - 1] + thickness[k]);
  }
  factorDiffusion(system, thickness);
  diffuseImplicitly(system, thickness, air.u);
  diffuseImplicitly(system, thickness, air.v);
  if (options.moist) diffuseImplicitly(system, thickness, air.q);
  if (options.explicitMoisture) diffuseImplicitly(system, thickness, air.clw);
  if (surface.thermalHeat > 0) {
    system.exchange[nz - 1] = 0;
    factorDiffusion(system, thickness);
  }
  diffuseImplicitly(system, thickness, air.theta);
}

function addRate(before: Float64Array, after: Float64Array, span: Const<number>, tendency: Float64Array): void {
  const perSecond = 1 / span;
  for (let k = 0; k < before.length; k++) tendency[k] += (after[k] - before[k]) * perSecond;
}

/** The bulk boundary layer: surface fluxes into the lowest layer, and one explicit step of diffusion above it. */
import type { Const } from "mm5-adjoint/kernel";
import { GRAVITY, R_DRY } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type Clock, type Options, type Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { groundWarming, type SLAB_PARAMETERS } from "../ground/slab.js";
import type { Ground } from "../ground/surface.js";
import { exnerFunction, heatCapacity, saturationMixingRatio, virtualTemperature } from "../thermodynamics.js";
import { transferVelocities, type BULK_PARAMETERS } from "./bulk-exchange.js";
import { eddyDiffusivity, type DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

type BulkParameters = ParametersOf<typeof BULK_PARAMETERS & typeof DIFFUSIVITY_PARAMETERS & typeof SLAB_PARAMETERS>;

/** The share of a layer's air that one step may exchange through one face. */
const GREATEST_SHARE = 0.8;
/** The strongest flux of heat into the ground, W m-2. */
const LEAST_SENSIBLE_HEAT = -25;

export function mixBulk(
  grid: Const<Grid>,
  options: Const<Options>,
  clock: Const<Clock>,
  parameters: BulkParameters,
  ground: Ground,
  column: Column,
  tendency: ColumnTendency,
  radiation: Radiation,
): void {
  const { nz, y, x, u, v, t, q, exner, surfacePressure, groundTemperature } = column;
  const lowest = nz - 1;
  const span = leapSpan(clock);
  const perMass = new Float64Array(nz);
  const weight = GRAVITY / column.pStar;
  for (let k = 0; k < nz; k++) perMass[k] = weight * grid.levels.thicknessInverse.get(k);

  const density = surfacePressure / (R_DRY * virtualTemperature(t[lowest], q[lowest]));
  const depth = 1 / (density * perMass[lowest]);
  const warmth = groundTemperature / exnerFunction(surfacePressure) - t[lowest] / exner[lowest];
  const transfer = transferVelocities(options, parameters, ground, depth, u[lowest] ** 2 + v[lowest] ** 2, warmth);
  const fastest = (GREATEST_SHARE * depth) / span;
  const drag = density * Math.min(transfer.momentum, fastest);
  const ventilation = options.surfaceFluxes ? density * Math.min(transfer.heat, fastest) : 0;

  const sensibleHeat = Math.max(ventilation * heatCapacity(q[lowest]) * warmth, LEAST_SENSIBLE_HEAT);
  let evaporation = 0;
  if (options.moist) {
    const deficit = saturationMixingRatio(groundTemperature, surfacePressure) - q[lowest];
    evaporation = ventilation * ground.moistureAvailability * Math.max(deficit, 0);
  }

  const exchange = airExchange(options, parameters, column, density, span);
  preventOvershoot(exchange, Math.max(drag, ventilation), perMass, span);
  diffuse(u, -drag * u[lowest], exchange, perMass, tendency.u);
  diffuse(v, -drag * v[lowest], exchange, perMass, tendency.v);
  diffuseHeat(column, sensibleHeat, exchange, perMass, tendency.t);
  if (options.moist) diffuse(q, evaporation, exchange, perMass, tendency.q);
  if (options.explicitMoisture) diffuse(column.clw, 0, exchange, perMass, tendency.clw);

  if (options.predictedGround) {
    const shortwave = radiation.shortwave.get(y, x);
    const longwave = radiation.longwave.get(y, x);
    const fluxes = { shortwave, longwave, sensibleHeat, evaporation };
    tendency.groundTemperature += groundWarming(parameters, ground, groundTemperature, fluxes, span);
  }
}

/** ρ Kz / Δz, the air that crosses the top of each layer in either direction, kg m-2 s-1. */
function airExchange(
  options: Const<Options>,
  parameters: BulkParameters,
  column: Column,
  surfaceDensity: number,
  span: Const<number>,
): Float64Array {
  const { nz, t, q, pressure, thickness } = column;
  const diffusivity = eddyDiffusivity(options, parameters, column);
  const exchange = new Float64Array(nz);
  for (let k = 1; k < nz; k++) {
    const density = k === nz - 1 ? surfaceDensity : pressure[k] / (R_DRY * virtualTemperature(t[k], q[k]));
    const velocity = (2 * diffusivity[k]) / (thickness[k - 1] + thickness[k]);
    exchange[k] = density * Math.min(velocity, (GREATEST_SHARE * thickness[k]) / span);
  }
  return exchange;
}

/**
 * Slows the exchange where a layer would give up more air through its two faces than it holds, so that each new value
 * is a mean of old ones. Without this a zigzag grows on thin layers.
 */
function preventOvershoot(exchange: Float64Array, atGround: number, perMass: Float64Array, span: Const<number>): void {
  const lowest = exchange.length - 1;
  let below = atGround;
  for (let k = lowest; k >= 1; k--) {
    const room = Math.min(1 / (span * perMass[k]) - below, 1 / (span * perMass[k - 1]));
    exchange[k] = Math.min(exchange[k], room);
    below = exchange[k];
  }
}

/** Adds the convergence of the upward flux of a quantity that mixing conserves. */
function diffuse(
  values: Float64Array,
  surfaceFlux: number,
  exchange: Float64Array,
  perMass: Float64Array,
  tendency: Float64Array,
): void {
  let below = surfaceFlux;
  for (let k = values.length - 1; k >= 1; k--) {
    const above = exchange[k] * (values[k] - values[k - 1]);
    tendency[k] += (below - above) * perMass[k];
    below = above;
  }
  tendency[0] += below * perMass[0];
}

/** Heat flows down the gradient of θ, and the column's enthalpy changes only by the flux at the ground. */
function diffuseHeat(
  column: Column,
  sensibleHeat: number,
  exchange: Float64Array,
  perMass: Float64Array,
  tendency: Float64Array,
): void {
  const { nz, t, q, exner } = column;
  let below = sensibleHeat;
  for (let k = nz - 1; k >= 1; k--) {
    const capacity = heatCapacity(q[k]);
    const above = exchange[k] * capacity * (t[k] - (t[k - 1] * exner[k]) / exner[k - 1]);
    tendency[k] += ((below - above) * perMass[k]) / capacity;
    below = above;
  }
  tendency[0] += (below * perMass[0]) / heatCapacity(q[0]);
}

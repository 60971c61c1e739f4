/** The bulk boundary layer: surface fluxes into the lowest layer, and diffusion above it. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast } from "../../bounds.js";
import { CP_DRY, GRAVITY, LATENT_HEAT, R_DRY, R_VAPOUR } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import { leapSpan, type Clock, type Options, type Radiation } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { groundCapacity, groundWarming, type SLAB_PARAMETERS } from "../ground/slab.js";
import type { Ground } from "../ground/surface.js";
import { exnerFunction, heatCapacity, saturationMixingRatio, virtualTemperature } from "../thermodynamics.js";
import { diffuse, diffuseHeat, GREATEST_SHARE, planMixing } from "./bulk-diffusion.js";
import { transferVelocities, type BULK_PARAMETERS } from "./bulk-exchange.js";
import type { DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

type BulkParameters = ParametersOf<typeof BULK_PARAMETERS & typeof DIFFUSIVITY_PARAMETERS & typeof SLAB_PARAMETERS>;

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

  const density = surfacePressure / (R_DRY * virtualTemperature(t[lowest], q[lowest]));
  const depth = (column.pStar * grid.levels.thickness.get(lowest)) / (GRAVITY * density);
  const warmth = groundTemperature / exnerFunction(surfacePressure) - t[lowest] / exner[lowest];
  const transfer = transferVelocities(options, parameters, ground, depth, u[lowest] ** 2 + v[lowest] ** 2, warmth);
  const fastest = (GREATEST_SHARE * depth) / span;
  const drag = density * Math.min(transfer.momentum, fastest);
  const ventilation = options.surfaceFluxes ? density * Math.min(transfer.heat, fastest) : 0;

  const sensibleHeat = Math.max(ventilation * heatCapacity(q[lowest]) * warmth, LEAST_SENSIBLE_HEAT);
  const saturation = options.moist ? saturationMixingRatio(groundTemperature, surfacePressure) : 0;
  const evaporation = ventilation * ground.moistureAvailability * atLeast(saturation - q[lowest], 0);

  const mixing = planMixing(grid, options, parameters, column, density, atLeast(drag, ventilation), span);
  diffuse(mixing, u, -drag * u[lowest], tendency.u);
  diffuse(mixing, v, -drag * v[lowest], tendency.v);
  diffuseHeat(mixing, column, sensibleHeat, tendency.t);
  if (options.moist) diffuse(mixing, q, evaporation, tendency.q);
  if (options.explicitMoisture) diffuse(mixing, column.clw, 0, tendency.clw);
  tendency.evaporation += evaporation;

  if (options.predictedGround) {
    const shortwave = radiation.shortwave.get(y, x);
    const longwave = radiation.longwave.get(y, x);
    const fluxes = { shortwave, longwave, sensibleHeat, evaporation };
    const warming = groundWarming(parameters, ground, groundTemperature, fluxes, span);
    // ∂(H + L E)/∂Tg. In a gale a whole step of warming would carry the ground past its balance.
    const latentCapacity = (LATENT_HEAT ** 2 * saturation) / (R_VAPOUR * groundTemperature ** 2);
    const response = ventilation * (CP_DRY + ground.moistureAvailability * latentCapacity);
    tendency.groundTemperature += warming / Math.max((span * response) / groundCapacity(parameters, ground), 1);
  }
}

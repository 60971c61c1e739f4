/** Anthes-Kuo convection: the vapour that converges on a column is shared between rain and moistening. */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast } from "../../bounds.js";
import { CP_DRY, GRAVITY, LATENT_HEAT, VAPOUR_FLOOR } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf, ParameterTable } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Column, ColumnTendency } from "../column.js";
import { saturationMixingRatio } from "../thermodynamics.js";
import { findCloud, nominalPressure, type Cloud } from "./kuo-cloud.js";

export const KUO_PARAMETERS = {
  kuoTrigger: {
    name: "KUO_TRIGGER",
    default: 3e-4,
    unit: "Pa s-1",
    min: 0,
    max: 1e-2,
    description: "Least moisture supply that convects",
  },
  kuoMoistening: {
    name: "KUO_MOISTENING",
    default: 2,
    unit: "1",
    min: 0,
    max: 10,
    description: "Share of the supply that moistens, per unit of 1 - mean relative humidity",
  },
  kuoEddyFlux: {
    name: "KUO_EDDY_FLUX",
    default: 5 / 43,
    unit: "1",
    min: 0,
    max: 1,
    description: "Strength of the cloud's upward transport of vapour",
  },
} satisfies ParameterTable;

type KuoParameters = ParametersOf<typeof KUO_PARAMETERS>;

/**
 * Takes a vapour tendency that lacks vertical advection. Convection replaces that tendency; a column that does not
 * convect gets the advection instead. Returns the rain, kg m-2 s-1.
 */
export function kuo(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: KuoParameters,
  column: Column,
  tendency: ColumnTendency,
): number {
  let supply = 0;
  for (let k = 0; k < column.nz; k++) supply += tendency.q[k] * grid.levels.thickness.get(k);

  if (column.pStar * supply >= parameters.kuoTrigger) {
    const cloud = options.kuoSoundingTests ? findCloud(grid, column) : { exists: true, top: 0, base: column.nz - 1 };
    // The heating vanishes at the top and the base, so it needs a layer between them.
    if (cloud.exists && cloud.base - cloud.top >= 2) {
      const condensation = moisten(grid, parameters, column, cloud, supply, tendency);
      addHeating(grid, cloud, (LATENT_HEAT / CP_DRY) * condensation, tendency);
      addEddyTransport(grid, cloud, parameters.kuoEddyFlux * condensation, tendency);
      return (column.pStar * condensation) / GRAVITY;
    }
  }
  advectVapourVertically(grid, column, tendency);
  return 0;
}

/**
 * Spreads the share b = min(1, KUO_MOISTENING Σ deficit / Σ qs) of the supply over the layers from the cloud's top
 * to the ground, in proportion to their saturation deficits. Returns the rest, which condenses.
 */
function moisten(
  grid: Const<Grid>,
  parameters: KuoParameters,
  column: Column,
  cloud: Cloud,
  supply: number,
  tendency: ColumnTendency,
): number {
  const deficit = new Float64Array(column.nz);
  let totalDeficit = 0;
  let capacity = 0;
  for (let k = cloud.top; k < column.nz; k++) {
    const qs = saturationMixingRatio(column.t[k], column.pressure[k]);
    deficit[k] = atLeast(qs - column.q[k], 0);
    totalDeficit += deficit[k] * grid.levels.thickness.get(k);
    capacity += qs * grid.levels.thickness.get(k);
  }
  // b / Σ deficit, in a form that stays regular in saturated air.
  const demand = parameters.kuoMoistening * totalDeficit;
  const scale = supply / atLeast(demand, capacity);
  for (let k = 0; k < column.nz; k++) tendency.q[k] = scale * parameters.kuoMoistening * deficit[k];
  return scale * atLeast(capacity - demand, 0);
}

/** A parabola in ln σ that vanishes in the top and base layers, and whose mean over the column is `mean`. */
function addHeating(grid: Const<Grid>, cloud: Cloud, mean: number, tendency: ColumnTendency): void {
  const { sigma, thickness } = grid.levels;
  const logTop = Math.log(sigma.get(cloud.top));
  const logBase = Math.log(sigma.get(cloud.base));
  const shape = new Float64Array(grid.nz);
  let total = 0;
  for (let k = cloud.top + 1; k < cloud.base; k++) {
    shape[k] = parabola(Math.log(sigma.get(k)), logTop, logBase);
    total += shape[k] * thickness.get(k);
  }
  const scale = mean / total;
  for (let k = cloud.top + 1; k < cloud.base; k++) tendency.t[k] += scale * shape[k];
}

/**
 * Moistens the upper cloud and dries the lower, at most by `peak`. The flux is a parabola in ln p that vanishes at
 * the cloud's two faces, times its own mirror image.
 */
function addEddyTransport(grid: Const<Grid>, cloud: Cloud, peak: number, tendency: ColumnTendency): void {
  const { interfaceSigma, thicknessInverse } = grid.levels;
  const topPressure = nominalPressure(grid, interfaceSigma.get(cloud.top));
  const basePressure = nominalPressure(grid, interfaceSigma.get(cloud.base + 1));
  const logTop = Math.log(topPressure);
  const logBase = Math.log(basePressure);
  const shape = new Float64Array(grid.nz);
  let largest = 0;
  let fluxAbove = 0;
  for (let k = cloud.top; k <= cloud.base; k++) {
    const p = nominalPressure(grid, interfaceSigma.get(k + 1));
    const mirrored = topPressure + basePressure - p;
    const flux = parabola(Math.log(p), logTop, logBase) * parabola(Math.log(mirrored), logTop, logBase);
    shape[k] = (flux - fluxAbove) * thicknessInverse.get(k);
    largest = atLeast(Math.abs(shape[k]), largest);
    fluxAbove = flux;
  }
  const scale = peak / largest;
  for (let k = cloud.top; k <= cloud.base; k++) tendency.q[k] += scale * shape[k];
}

function parabola(x: number, root: number, otherRoot: number): number {
  return (x - root) * (x - otherRoot);
}

/** As the dynamics does under the other schemes, interpolating ln q, but with the vapour of level n - 1. */
function advectVapourVertically(grid: Const<Grid>, column: Column, tendency: ColumnTendency): void {
  const { upperWeight, thicknessInverse } = grid.levels;
  for (let k = 1; k < column.nz; k++) {
    const above = atLeast(column.q[k - 1], VAPOUR_FLOOR);
    const below = atLeast(column.q[k], VAPOUR_FLOOR);
    const flux = column.sigmaDot[k] * below * Math.exp(upperWeight.get(k) * Math.log(above / below));
    tendency.q[k - 1] -= thicknessInverse.get(k - 1) * flux;
    tendency.q[k] += thicknessInverse.get(k) * flux;
  }
}

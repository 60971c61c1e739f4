/**
 * The bulk scheme's vertical diffusion. The step is explicit, as MM5's, wherever that is stable. Where it is not,
 * as on thin layers, the fluxes also answer to the change that they make.
 */
import type { Const } from "mm5-adjoint/kernel";
import { atLeast, atMost } from "../../bounds.js";
import { GRAVITY, R_DRY } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { ParametersOf } from "../../parameters.js";
import type { Options } from "../../state.js";
import type { Column } from "../column.js";
import { heatCapacity, virtualTemperature } from "../thermodynamics.js";
import { findTurbulence, type DIFFUSIVITY_PARAMETERS } from "./diffusivity.js";

/** The share of a layer's air that convection or the ground may exchange in one step. */
export const GREATEST_SHARE = 0.8;

export interface Mixing {
  /** One over the mass of each layer, m2 kg-1. */
  perMass: Float64Array;
  /** ρ Kz / Δz on top of each layer, kg m-2 s-1. */
  exchange: Float64Array;
  /** The flux through the top of each layer for a unit difference in tendency across it, kg m-2. */
  implicit: Float64Array;
  /** All of `implicit` is zero. */
  explicit: boolean;
}

/** `surfaceExchange` is the air that the ground renews, kg m-2 s-1. */
export function planMixing(
  grid: Const<Grid>,
  options: Const<Options>,
  parameters: ParametersOf<typeof DIFFUSIVITY_PARAMETERS>,
  column: Column,
  surfaceDensity: number,
  surfaceExchange: number,
  span: Const<number>,
): Mixing {
  const { nz, t, q, pressure, thickness } = column;
  const weight = GRAVITY / column.pStar;
  const perMass = new Float64Array(nz);
  for (let k = 0; k < nz; k++) perMass[k] = weight * grid.levels.thicknessInverse.get(k);
  const diffusivity = new Float64Array(nz);
  const feedback = new Float64Array(nz);
  findTurbulence(options, parameters, column, diffusivity, feedback);

  const exchange = new Float64Array(nz);
  // The air that a disturbance sees cross each interface in one step, kg m-2.
  const crossing = new Float64Array(nz + 1);
  for (let k = 1; k < nz; k++) {
    const spacing = (thickness[k - 1] + thickness[k]) / 2;
    const density = k === nz - 1 ? surfaceDensity : pressure[k] / (R_DRY * virtualTemperature(t[k], q[k]));
    const greatest = atLeast(feedback[k], (GREATEST_SHARE * spacing * thickness[k]) / span);
    const conductance = density / spacing;
    exchange[k] = conductance * atMost(diffusivity[k], greatest);
    crossing[k] = span * (exchange[k] + conductance * feedback[k]);
  }
  crossing[nz] = span * surfaceExchange;

  // An explicit step can replace a layer's air once. The exchange beyond that is implicit.
  const implicit = new Float64Array(nz);
  let explicit = true;
  for (let k = 1; k < nz; k++) {
    const above = (crossing[k - 1] + crossing[k]) * perMass[k - 1];
    const turnover = atLeast(above, (crossing[k] + crossing[k + 1]) * perMass[k]);
    if (turnover > 1) {
      implicit[k] = crossing[k] * (1 - 1 / turnover);
      explicit = false;
    }
  }
  return { perMass, exchange, implicit, explicit };
}

/** Adds the tendency of a quantity that mixing conserves. Fluxes are upward. */
export function diffuse(mixing: Mixing, values: Float64Array, surfaceFlux: number, tendency: Float64Array): void {
  const nz = values.length;
  const flux = new Float64Array(nz + 1);
  for (let k = 1; k < nz; k++) flux[k] = mixing.exchange[k] * (values[k] - values[k - 1]);
  flux[nz] = surfaceFlux;
  if (!mixing.explicit) addImplicitPart(mixing, flux);
  for (let k = 0; k < nz; k++) tendency[k] += (flux[k + 1] - flux[k]) * mixing.perMass[k];
}

/** Heat flows down the gradient of θ, and the column's enthalpy changes only by the flux at the ground. */
export function diffuseHeat(mixing: Mixing, column: Column, sensibleHeat: number, tendency: Float64Array): void {
  const { nz, t, q, exner } = column;
  const flux = new Float64Array(nz + 1);
  for (let k = 1; k < nz; k++) {
    flux[k] = mixing.exchange[k] * heatCapacity(q[k]) * (t[k] - (t[k - 1] * exner[k]) / exner[k - 1]);
  }
  flux[nz] = sensibleHeat;
  if (!mixing.explicit) addImplicitPart(mixing, flux);
  for (let k = 0; k < nz; k++) tendency[k] += ((flux[k + 1] - flux[k]) * mixing.perMass[k]) / heatCapacity(q[k]);
}

/** Replaces F by the G with G[k] = F[k] + implicit[k] (c[k] - c[k - 1]), where c is the convergence of G. */
function addImplicitPart(mixing: Mixing, flux: Float64Array): void {
  const { implicit, perMass } = mixing;
  const nz = implicit.length;
  // Downwards, reduce each row to G[k] = flux[k] + coupling[k] G[k + 1].
  const coupling = new Float64Array(nz);
  for (let k = 1; k < nz; k++) {
    const above = implicit[k] * perMass[k - 1];
    const below = implicit[k] * perMass[k];
    const pivot = 1 / (1 + below + above * (1 - coupling[k - 1]));
    coupling[k] = below * pivot;
    flux[k] = (flux[k] + above * flux[k - 1]) * pivot;
  }
  for (let k = nz - 1; k >= 1; k--) flux[k] += coupling[k] * flux[k + 1];
}

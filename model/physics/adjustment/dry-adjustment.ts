/** Dry convective adjustment: unstable layers mix, keeping their heat and vapour. */
import type { Const, Int } from "mm5-adjoint/kernel";
import { STANDARD_PRESSURE } from "../../constants.js";
import type { Grid } from "../../grid.js";
import { BoundaryLayer, type Options } from "../../state.js";
import type { Sounding } from "../column.js";

/** R / cp as MM5 rounds it here. */
const ADJUSTMENT_KAPPA = 0.286;
/** -∂θ/∂p of mixed layers, K/Pa. Layers mix when they are less stable than the trigger. */
const MIXED_STABILITY = 3e-5;
const TRIGGER = 0.95 * MIXED_STABILITY;
/** What is still unstable after this many mixings waits for the next step. */
const MOST_PASSES = 20;

/** Blackadar's scheme does its own convection. */
export function adjustDryConvection(grid: Const<Grid>, options: Const<Options>, sounding: Sounding): void {
  if (options.boundaryLayer === BoundaryLayer.Blackadar || isClearlyStable(sounding)) return;
  const { nz, t, pressure } = sounding;
  const exner = new Float64Array(nz);
  for (let k = 0; k < nz; k++) exner[k] = (pressure[k] / STANDARD_PRESSURE) ** ADJUSTMENT_KAPPA;

  // Air is unstable where this does not rise with height.
  const level = new Float64Array(nz);
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    for (let k = 0; k < nz; k++) level[k] = t[k] / exner[k] + TRIGGER * pressure[k];
    let bottom = 0;
    for (let k = 1; k < nz; k++) if (level[k - 1] <= level[k]) bottom = k;
    if (bottom === 0) break;
    let top = bottom - 1;
    while (top > 0 && level[top - 1] <= level[bottom]) top--;
    mix(grid, sounding, exner, top, bottom);
  }
}

/** Spares most columns the powers: it underrates the warming of air that sinks a layer, so misses no instability. */
function isClearlyStable(sounding: Sounding): boolean {
  const { nz, t, pressure } = sounding;
  let stable = true;
  for (let k = 1; k < nz; k++) {
    const descent = pressure[k] - pressure[k - 1];
    const warming = (2 * ADJUSTMENT_KAPPA * t[k - 1] * descent) / (pressure[k] + pressure[k - 1]);
    if (t[k - 1] + warming - t[k] <= MIXED_STABILITY * descent) stable = false;
  }
  return stable;
}

/** Gives layers top..bottom one q, and θ = θc - MIXED_STABILITY p with the θc that keeps Σ T Δσ. */
function mix(grid: Const<Grid>, sounding: Sounding, exner: Float64Array, top: Int, bottom: Int): void {
  const { t, q, pressure } = sounding;
  let mass = 0;
  let vapour = 0;
  let heat = 0;
  let heatPerTheta = 0;
  for (let k = top; k <= bottom; k++) {
    const share = grid.levels.thickness.get(k);
    mass += share;
    vapour += share * q[k];
    heat += share * (t[k] + MIXED_STABILITY * pressure[k] * exner[k]);
    heatPerTheta += share * exner[k];
  }
  for (let k = top; k <= bottom; k++) {
    t[k] = (heat / heatPerTheta - MIXED_STABILITY * pressure[k]) * exner[k];
    q[k] = vapour / mass;
  }
}

/** Where Grell's two drafts start and end. */
import type { Const, Int } from "mm5-adjoint/kernel";
import type { Grid } from "../../grid.js";
import type { Column } from "../column.js";
import { atTop, type Environment } from "./grell-environment.js";

/** Layers, counted from the model's top. */
export interface Cloud {
  exists: boolean;
  /** The updraft leaves the top of `source`, is buoyant from the top of `base`, and ends in `top`. */
  source: Int;
  base: Int;
  top: Int;
  /** The downdraft enters the top of this layer. */
  downdraft: Int;
  /** It spreads out evenly over this many of the lowest layers. */
  outflowLayers: Int;
}

/** The source and the base lie below this. */
const HIGHEST_SIGMA = 0.4;
const GREATEST_LIFT = 5e3; // Pa
const LEAST_DEPTH = 1.5e4; // Pa
const OUTFLOW_DEPTH = 7.5e3; // Pa
/** The downdraft starts above this many layers. */
const LEAST_FALL = 3;

export function findCloud(grid: Const<Grid>, column: Column, air: Environment): Cloud {
  const { nz, pressure } = column;
  const { h, hs } = air;
  let highest = nz - 1;
  let richest = nz - 1;
  let outflowLayers = 2;
  for (let k = nz - 1; k > 0; k--) {
    if (column.surfacePressure - pressure[k] < OUTFLOW_DEPTH) outflowLayers++;
    if (grid.levels.sigma.get(k) <= HIGHEST_SIGMA) continue;
    highest = k;
    if (h[k] > h[richest]) richest = k;
  }

  // The source is the layer richest in energy, or the first above it whose air need not be lifted far.
  for (let source = richest; source > highest; source--) {
    const energy = atTop(h, source);
    let base = source;
    while (base >= highest && energy < atTop(hs, base)) base--;
    if (base < highest) break;
    if (base < source - 1 && pressure[source] - pressure[base] > GREATEST_LIFT) continue;

    let top = base - 1;
    while (top > 0 && energy > atTop(hs, top)) top--;
    let downdraft = source;
    for (let k = source; k >= Math.max(top, 1); k--) if (h[k] < h[downdraft]) downdraft = k;
    const exists = pressure[base] - pressure[top] >= LEAST_DEPTH && downdraft < nz - LEAST_FALL;
    return { exists, source, base, top, downdraft, outflowLayers };
  }
  return { exists: false, source: 0, base: 0, top: 0, downdraft: 0, outflowLayers };
}

/** η on interface k: the downdraft's mass flux over that at its start. */
export function downdraftProfile(cloud: Cloud, nz: Int, k: Int): number {
  return Math.min((nz - k) / cloud.outflowLayers, 1);
}

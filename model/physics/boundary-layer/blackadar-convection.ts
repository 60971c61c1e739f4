/** Free convection: each mixed layer exchanges air directly with the lowest. Layers run top down. */

/**
 * Fills `share` with the fraction of each layer that thermals reach: they rise until the negative
 * area is `entrainment` times the positive. Returns the positive area, K m.
 */
export function findMixedLayer(
  share: Float64Array,
  thetaV: Float64Array,
  thickness: Float64Array,
  entrainment: number,
): number {
  const lowest = thetaV.length - 1;
  let positive = 0;
  let negative = 0;
  share[0] = 0;
  share[lowest] = 1;
  for (let k = lowest - 1; k >= 1; k--) {
    share[k] = 0;
    if (share[k + 1] < 1) continue;
    const area = (thetaV[lowest] - thetaV[k]) * thickness[k];
    share[k] = 1;
    if (area >= 0) positive += area;
    else {
      const room = entrainment * positive - negative;
      if (-area > room) share[k] = room / -area;
      negative -= area;
    }
  }
  return positive;
}

/**
 * The lowest layer's tendency over a sub-step, from the kinematic fluxes through its base and top.
 * `turnover` is m zi δt / δz, the times that its air is replaced.
 */
export function lowestLayerTendency(
  surfaceFlux: number,
  topFlux: number,
  depth: number,
  thickness: number,
  turnover: number,
): number {
  // (1 - exp(-x)) / x, by its series where that would cancel.
  let memory = 1 - turnover * (1 / 2 - turnover / 6);
  if (turnover > 1e-4) memory = (1 - Math.exp(-turnover)) / turnover;
  const mixed = surfaceFlux / depth;
  return mixed - memory * (mixed + (topFlux - surfaceFlux) / thickness);
}

/** One backward-Euler step of diffusion in z. Layers run top down, and the top one is held fixed. */

/**
 * The tridiagonal system, reduced downwards so that row k reads a[k] = (δz a°[k] + exchange[k] b[k - 1]) pivot[k] +
 * coupling[k] a[k + 1], where b[k] is the first term. All the variables share it.
 */
export interface DiffusionSystem {
  /** δt Kz / Δz on top of each layer, m. */
  exchange: Float64Array;
  pivot: Float64Array;
  coupling: Float64Array;
}

export function factorDiffusion(system: DiffusionSystem, thickness: Float64Array): void {
  const { exchange, pivot, coupling } = system;
  const lowest = thickness.length - 1;
  for (let k = 1; k <= lowest; k++) {
    let below = 0;
    if (k < lowest) below = exchange[k + 1];
    pivot[k] = 1 / (thickness[k] + below + exchange[k] * (1 - coupling[k - 1]));
    coupling[k] = below * pivot[k];
  }
}

/** Nothing crosses the ground. */
export function diffuseImplicitly(system: DiffusionSystem, thickness: Float64Array, values: Float64Array): void {
  const { exchange, pivot, coupling } = system;
  const lowest = thickness.length - 1;
  for (let k = 1; k <= lowest; k++) values[k] = (thickness[k] * values[k] + exchange[k] * values[k - 1]) * pivot[k];
  for (let k = lowest - 1; k >= 1; k--) values[k] += coupling[k] * values[k + 1];
}

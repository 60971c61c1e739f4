/**
 * One backward-Euler step of diffusion in z over layers 1..last (top down), with layer 0 held
 * fixed and no flux through the base. `exchange[k]` is δt Kz / Δz on top of layer k, m.
 */
export function diffuseImplicitly(
  field: Float64Array,
  exchange: Float64Array,
  thickness: Float64Array,
  last: number,
): void {
  // Downwards, reduce each row to a[k] = field[k] + coupling[k] a[k + 1].
  const coupling = new Float64Array(field.length);
  for (let k = 1; k <= last; k++) {
    let below = 0;
    if (k < last) below = exchange[k + 1];
    const pivot = 1 / (thickness[k] + below + exchange[k] * (1 - coupling[k - 1]));
    coupling[k] = below * pivot;
    field[k] = (thickness[k] * field[k] + exchange[k] * field[k - 1]) * pivot;
  }
  for (let k = last - 1; k >= 1; k--) field[k] += coupling[k] * field[k + 1];
}

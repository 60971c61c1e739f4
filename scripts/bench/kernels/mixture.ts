/** A mixture of Gaussians with diagonal covariances. */
import { zeros, type Const, type Field2 } from "mm5-adjoint/kernel";

/** log Σ exp(terms), without overflow. */
function logSumExp(terms: Float64Array): number {
  let largest = terms[0];
  for (let k = 1; k < terms.length; k++) largest = Math.max(largest, terms[k]);
  let sum = 0;
  for (let k = 0; k < terms.length; k++) sum += Math.exp(terms[k] - largest);
  return largest + Math.log(sum);
}

/**
 * The log-likelihood of the points (point, dimension), but for a constant. The weights are the softmax of `logits`.
 * `means` and `logScales`, the logarithms of 1 / σ, are (dimension, component).
 */
export function mixture(logits: Float64Array, means: Field2, logScales: Field2, points: Const<Field2>): number {
  const [dimensions, components] = means.shape;
  const scales = zeros(dimensions, components);
  const logPeaks = logits.slice();
  for (let j = 0; j < dimensions; j++) {
    for (let k = 0; k < components; k++) {
      scales.set(j, k, Math.exp(logScales.get(j, k)));
      logPeaks[k] += logScales.get(j, k);
    }
  }
  let likelihood = -points.shape[0] * logSumExp(logits);
  for (let i = 0; i < points.shape[0]; i++) {
    const logDensities = new Float64Array(components);
    for (let k = 0; k < components; k++) {
      let distance = 0;
      for (let j = 0; j < dimensions; j++) distance += (scales.get(j, k) * (points.get(i, j) - means.get(j, k))) ** 2;
      logDensities[k] = logPeaks[k] - distance / 2;
    }
    likelihood += logSumExp(logDensities);
  }
  return likelihood;
}

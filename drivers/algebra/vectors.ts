export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function norm(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

/** y += factor · x */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** a + factor · b, as a new vector. */
export function plusScaled(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  const sum = a.slice();
  addScaled(sum, factor, b);
  return sum;
}

export function difference(a: Float64Array, b: Float64Array): Float64Array {
  return plusScaled(a, -1, b);
}

/** factor · a, as a new vector. */
export function scaled(factor: number, a: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = factor * a[i];
  return result;
}

/** aᵢ bᵢ over the length of a, as a new vector. */
export function product(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

/**
 * Solves A y = b, given only products with A. This file is in the subset: it is compiled into the derivatives of each
 * array root, with the residual's tangent or adjoint in the place of `multiply`.
 */
import type { Int } from "../../kernel.js";

/** Up to this size, A is taken to be full. */
const LARGEST_FULL = 128;
/** The values that a band may hold. A wider one is left to GMRES. */
const LARGEST_BAND = 12e6;
/** How far a row of the band may miss a product with A, relative to the sum of its terms' sizes. */
const BAND_MISFIT = 1e-13;
/** A step of refinement that changes the solution by more than this shows that A is singular to rounding. */
const LARGEST_REFINEMENT = 1e-3;
const RESTART = 60;
const MOST_CYCLES = 300;
/** The relative residual at which GMRES stops, and that which it must have reached if it stalls. */
const AIM = 1e-16;
const ACCEPTED = 1e-11;

/** Stands for out = A v. */
function multiply(out: Float64Array, v: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = v[i];
}

/** out = b - A y. */
function misfit(out: Float64Array, b: Float64Array, y: Float64Array): void {
  multiply(out, y);
  for (let i = 0; i < out.length; i++) out[i] = b[i] - out[i];
}

function largest(v: Float64Array): number {
  let size = 0;
  for (let i = 0; i < v.length; i++) size = Math.max(size, Math.abs(v[i]));
  return size;
}

function norm(v: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += v[i] * v[i];
  return Math.sqrt(sum);
}

/** Where a band holds A(i, j). Row i has columns i - half to i + 2 half, which leaves room for pivoting. */
const at = (i: Int, j: Int, half: Int): Int => 3 * half * i + j + half;

/** Columns that lie 2 half + 1 apart share no row, so one product gives them all. */
function probe(band: Float64Array, n: Int, half: Int): void {
  const apart = Math.min(2 * half + 1, n);
  const v = new Float64Array(n);
  const out = new Float64Array(n);
  for (let first = 0; first < apart; first++) {
    for (let j = 0; j < n; j++) v[j] = j % apart === first ? 1 : 0;
    multiply(out, v);
    for (let j = first; j < n; j += apart) {
      for (let i = Math.max(j - half, 0); i < Math.min(j + half + 1, n); i++) band[at(i, j, half)] = out[i];
    }
  }
}

/** Whether the band is all of A, by their products with an irregular vector. */
function isWhole(band: Float64Array, n: Int, half: Int): boolean {
  const v = new Float64Array(n);
  const out = new Float64Array(n);
  for (let j = 0; j < n; j++) v[j] = 2 + Math.sin((j + 0.5) ** 2);
  multiply(out, v);
  for (let i = 0; i < n; i++) {
    let sum = 0;
    let size = 0;
    for (let j = Math.max(i - half, 0); j < Math.min(i + half + 1, n); j++) {
      sum += band[at(i, j, half)] * v[j];
      size += Math.abs(band[at(i, j, half)]) * v[j];
    }
    if (Math.abs(sum - out[i]) > BAND_MISFIT * size) return false;
  }
  return true;
}

interface Factors {
  band: Float64Array;
  /** The row that each step of the elimination swapped in. */
  pivots: Int32Array;
  /** One past the last column of each row that is not zero. */
  ends: Int32Array;
}

/** LU in place, with pivots chosen relative to their rows' sizes. Returns whether none was zero. */
function factorise({ band, pivots, ends }: Factors, n: Int, half: Int): boolean {
  const sizes = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    for (let j = Math.max(i - half, 0); j < Math.min(i + half + 1, n); j++) {
      sizes[i] = Math.max(sizes[i], Math.abs(band[at(i, j, half)]));
      if (band[at(i, j, half)] !== 0) ends[i] = j + 1;
    }
    if (!(sizes[i] > 0 && sizes[i] < Infinity)) return false;
  }
  for (let k = 0; k < n; k++) {
    const below = Math.min(k + half + 1, n);
    let pivot = k;
    for (let i = k + 1; i < below; i++) {
      if (Math.abs(band[at(i, k, half)]) / sizes[i] > Math.abs(band[at(pivot, k, half)]) / sizes[pivot]) pivot = i;
    }
    if (band[at(pivot, k, half)] === 0) return false;
    pivots[k] = pivot;
    const end = ends[pivot];
    for (let j = k; j < Math.max(end, ends[k]); j++) {
      const displaced = band[at(k, j, half)];
      band[at(k, j, half)] = band[at(pivot, j, half)];
      band[at(pivot, j, half)] = displaced;
    }
    sizes[pivot] = sizes[k];
    ends[pivot] = ends[k];
    ends[k] = end;
    for (let i = k + 1; i < below; i++) {
      const multiplier = band[at(i, k, half)] / band[at(k, k, half)];
      band[at(i, k, half)] = multiplier;
      if (multiplier === 0) continue;
      for (let j = k + 1; j < end; j++) band[at(i, j, half)] -= multiplier * band[at(k, j, half)];
      ends[i] = Math.max(ends[i], end);
    }
  }
  return true;
}

/** y ← (LU)⁻¹ y. */
function substitute({ band, pivots, ends }: Factors, y: Float64Array, half: Int): void {
  const n = y.length;
  for (let k = 0; k < n; k++) {
    const value = y[pivots[k]];
    y[pivots[k]] = y[k];
    y[k] = value;
    for (let i = k + 1; i < Math.min(k + half + 1, n); i++) y[i] -= band[at(i, k, half)] * value;
  }
  for (let k = n - 1; k >= 0; k--) {
    let value = y[k];
    for (let j = k + 1; j < ends[k]; j++) value -= band[at(k, j, half)] * y[j];
    y[k] = value / band[at(k, k, half)];
  }
}

/** LU and one step of refinement. Returns whether y solves the system. */
function eliminate(y: Float64Array, b: Float64Array, band: Float64Array, half: Int): boolean {
  const n = b.length;
  const factors = { band, pivots: new Int32Array(n), ends: new Int32Array(n) };
  if (!factorise(factors, n, half)) return false;
  y.set(b);
  substitute(factors, y, half);
  const refinement = new Float64Array(n);
  misfit(refinement, b, y);
  substitute(factors, refinement, half);
  for (let i = 0; i < n; i++) y[i] += refinement[i];
  return largest(refinement) <= LARGEST_REFINEMENT * largest(y);
}

/** One cycle of GMRES from the residual r: adds to y the best vector of the Krylov space. */
function gmresCycle(y: Float64Array, r: Float64Array, aim: number): void {
  const n = y.length;
  const basis = new Float64Array(RESTART * n);
  // Givens rotations make the Hessenberg matrix triangular. Its column k starts at k (RESTART + 1).
  const h = new Float64Array(RESTART * (RESTART + 1));
  const cosines = new Float64Array(RESTART);
  const sines = new Float64Array(RESTART);
  const g = new Float64Array(RESTART + 1);
  const v = new Float64Array(n);
  const w = r.slice();
  let length = norm(w);
  g[0] = length;
  let k = 0;
  while (k < RESTART && Math.abs(g[k]) > aim) {
    const column = k * (RESTART + 1);
    for (let i = 0; i < n; i++) v[i] = w[i] / length;
    for (let i = 0; i < n; i++) basis[k * n + i] = v[i];
    multiply(w, v);
    for (let m = 0; m <= k; m++) {
      let dot = 0;
      for (let i = 0; i < n; i++) dot += w[i] * basis[m * n + i];
      for (let i = 0; i < n; i++) w[i] -= dot * basis[m * n + i];
      h[column + m] = dot;
    }
    length = norm(w);
    for (let m = 0; m < k; m++) {
      const upper = h[column + m];
      h[column + m] = cosines[m] * upper + sines[m] * h[column + m + 1];
      h[column + m + 1] = cosines[m] * h[column + m + 1] - sines[m] * upper;
    }
    const diagonal = Math.hypot(h[column + k], length);
    if (diagonal === 0) break;
    cosines[k] = h[column + k] / diagonal;
    sines[k] = length / diagonal;
    h[column + k] = diagonal;
    g[k + 1] = -sines[k] * g[k];
    g[k] *= cosines[k];
    k++;
  }
  for (let m = k - 1; m >= 0; m--) {
    const weight = g[m] / h[m * (RESTART + 1) + m];
    for (let row = 0; row < m; row++) g[row] -= weight * h[m * (RESTART + 1) + row];
    for (let i = 0; i < n; i++) y[i] += weight * basis[m * n + i];
  }
}

/** Restarted GMRES from y = 0, for as long as it gains. Returns whether y solves the system. */
function iterate(y: Float64Array, b: Float64Array): boolean {
  const r = b.slice();
  const initial = norm(b);
  let left = initial;
  for (let cycle = 0; cycle < MOST_CYCLES && left > AIM * initial; cycle++) {
    const before = left;
    gmresCycle(y, r, AIM * initial);
    misfit(r, b, y);
    left = norm(r);
    if (!(left < (left <= ACCEPTED * initial ? 0.5 : 0.999) * before)) break;
  }
  return left <= ACCEPTED * initial;
}

/** Tries ever wider bands, and then GMRES. Returns whether y solves the system. */
function solve(y: Float64Array, b: Float64Array): boolean {
  const n = b.length;
  let half = n <= LARGEST_FULL ? n - 1 : 1;
  while (half === 1 || n * (3 * half + 1) <= LARGEST_BAND) {
    const band = new Float64Array(n * (3 * half + 1));
    probe(band, n, half);
    if (half === n - 1 || isWhole(band, n, half)) return eliminate(y, b, band, half);
    half = Math.min(2 * half, n - 1);
  }
  return iterate(y, b);
}

/** b ← A⁻¹ b, or NaN throughout if that cannot be found. Zero stays zero, whatever A is. */
export function applyInverse(b: Float64Array): void {
  const scale = largest(b);
  if (scale === 0) return;
  const y = new Float64Array(b.length);
  for (let i = 0; i < b.length; i++) b[i] /= scale;
  const solved = solve(y, b);
  for (let i = 0; i < b.length; i++) b[i] = solved ? scale * y[i] : NaN;
}

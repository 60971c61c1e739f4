/** Values between the points of a window. Positions are fractional columns and rows of the whole grid. */
import { clamp, modulo } from "../../common/numbers.js";
import type { SourceGrid } from "./grid.js";
import type { Window } from "./stored-field.js";

export interface Patch {
  grid: SourceGrid;
  window: Window;
  values: Float64Array;
}

export type Interpolator = (x: number, y: number) => number;

/** The smallest window that holds the positions and so many points around them. NaN positions are passed over. */
export function windowAround(grid: SourceGrid, xs: Float64Array, ys: Float64Array, margin: number): Window {
  const used = new Uint8Array(grid.nx);
  let [low, high] = [Infinity, -Infinity];
  xs.forEach((x, n) => {
    if (Number.isNaN(x)) return;
    used[Math.floor(x)] = 1;
    low = Math.min(low, ys[n]);
    high = Math.max(high, ys[n]);
  });
  const span = (first: number, last: number, count: number): [number, number] => {
    const start = Math.max(Math.floor(first) - margin, 0);
    return [start, Math.min(Math.floor(last) + margin + 1, count) - start];
  };
  const [y, ny] = span(low, high, grid.ny);
  const [first, last] = [used.indexOf(1), used.lastIndexOf(1)];
  if (!grid.closed) {
    const [x, nx] = span(first, last, grid.nx);
    return { x, y, nx, ny };
  }
  // Round the earth, the window is all but the widest gap.
  let [start, gap, previous] = [first, 0, last - grid.nx];
  for (let column = first; column <= last; column++) {
    if (!used[column]) continue;
    if (column - previous > gap) [start, gap] = [column, column - previous];
    previous = column;
  }
  const nx = grid.nx - gap + 1 + 2 * margin;
  const whole = nx >= grid.nx || low < 0 || high > grid.ny - 1;
  return whole ? { x: 0, y, nx: grid.nx, ny } : { x: modulo(start - margin, grid.nx), y, nx, ny };
}

function indexIn({ grid, window }: Patch, column: number, row: number): number {
  return (row - window.y) * window.nx + modulo(column - window.x, grid.nx);
}

/** The first of `size` points around a position, moved inwards at an edge. */
function stencilStart(position: number, size: number, count: number, closed = false): number {
  const start = Math.floor(position) + 1 - size / 2;
  return closed ? start : clamp(start, 0, count - size);
}

/** Bilinear, among those of the four points that are present. */
export function linear(patch: Patch): Interpolator {
  const { grid, values } = patch;
  return (x, y) => {
    const column = stencilStart(x, 2, grid.nx, grid.closed);
    const row = stencilStart(y, 2, grid.ny);
    let sum = 0;
    let total = 0;
    for (let j = row; j < row + 2; j++) {
      for (let i = column; i < column + 2; i++) {
        const value = values[indexIn(patch, i, j)];
        if (Number.isNaN(value)) continue;
        const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j));
        sum += weight * value;
        total += weight;
      }
    }
    return sum / total;
  };
}

/** The cubic through four values at 0, 1, 2 and 3. */
function lagrange(t: number, a: number, b: number, c: number, d: number): number {
  return ((t - 2) * (t - 3) * (3 * t * b - (t - 1) * a) + t * (t - 1) * ((t - 2) * d - 3 * (t - 3) * c)) / 6;
}

/** Bicubic through 16 points, or bilinear if any is missing. */
export function cubic(patch: Patch): Interpolator {
  const { grid, values } = patch;
  const fallback = linear(patch);
  if (grid.nx < 4 || grid.ny < 4) return fallback;
  return (x, y) => {
    const column = stencilStart(x, 4, grid.nx, grid.closed);
    const row = stencilStart(y, 4, grid.ny);
    const at = (i: number, j: number): number => values[indexIn(patch, column + i, row + j)];
    const along = (j: number): number => lagrange(x - column, at(0, j), at(1, j), at(2, j), at(3, j));
    const value = lagrange(y - row, along(0), along(1), along(2), along(3));
    return Number.isNaN(value) ? fallback(x, y) : value;
  };
}

/** Beyond the outermost row, goes straight over the pole to that row's far side, where east and north are reversed. */
export function overPoles(grid: SourceGrid, inside: Interpolator, isWind: boolean): Interpolator {
  return (x, y) => {
    if (y >= 0 && y <= grid.ny - 1) return inside(x, y);
    const row = y < 0 ? 0 : grid.ny - 1;
    const share = Math.abs(y - row) / (2 * grid.stepsToPole![y < 0 ? 0 : 1]);
    const opposite = inside((x + grid.nx / 2) % grid.nx, row);
    return (1 - share) * inside(x, row) + share * (isWind ? -opposite : opposite);
  };
}

/** Gives each missing point the value that is fewest steps away, if that is no more than `reach`. */
export function filled(patch: Patch, reach: number): Patch {
  const { nx } = patch.window;
  const closed = patch.grid.closed && nx === patch.grid.nx;
  const values = patch.values.slice();
  const queue = new Int32Array(values.length);
  let [head, tail] = [0, 0];
  values.forEach((value, n) => Number.isNaN(value) || (queue[tail++] = n));
  const spread = (from: number, to: number): void => {
    if (!Number.isNaN(values[to])) return;
    values[to] = values[from];
    queue[tail++] = to;
  };
  for (let step = 0; step < reach; step++) {
    for (const end = tail; head < end; head++) {
      const n = queue[head];
      const column = n % nx;
      if (closed || column > 0) spread(n, n - column + modulo(column - 1, nx));
      if (closed || column < nx - 1) spread(n, n - column + modulo(column + 1, nx));
      if (n >= nx) spread(n, n - nx);
      if (n + nx < values.length) spread(n, n + nx);
    }
  }
  return { ...patch, values };
}

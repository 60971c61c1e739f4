/** The points near the edge of the grid. */
import type { Band, Frame } from "../../model/grid.js";
import { BOUNDARY_RINGS } from "./case.js";

/** The frame of a grid of this shape. */
export function createFrame([ny, nx]: readonly number[]): Frame {
  const whole = band(ny, nx, 1, BOUNDARY_RINGS);
  const points: { y: number; x: number }[] = [];
  const origin = whole.west.map((west, stretch) => {
    const first = points.length;
    for (let x = west; x < whole.east[stretch]; x++) points.push({ y: stretch >> 1, x });
    return first - west;
  });
  // Where the frame spans a row, that row's eastern stretch of a narrower band counts on from the western one.
  for (let stretch = 1; stretch < 2 * ny; stretch += 2) {
    if (whole.west[stretch] === whole.east[stretch]) origin[stretch] = origin[stretch - 1];
  }
  return {
    size: points.length,
    y: Int32Array.from(points, ({ y }) => y),
    x: Int32Array.from(points, ({ x }) => x),
    origin,
    whole,
    ring1: band(ny, nx, 1, 1),
    relaxed: band(ny, nx, 2, BOUNDARY_RINGS - 1),
    predicted: band(ny, nx, 2, BOUNDARY_RINGS),
  };
}

/** The rings from `outer` to `inner`. */
function band(ny: number, nx: number, outer: number, inner: number): Band {
  const [west, east] = [new Int32Array(2 * ny), new Int32Array(2 * ny)];
  const [first, end] = [outer - 1, nx - outer + 1];
  for (let y = outer - 1; y <= ny - outer; y++) {
    const hasGap = y >= inner && y < ny - inner && inner < nx - inner;
    west.set(hasGap ? [first, nx - inner] : [first, end], 2 * y);
    east.set(hasGap ? [inner, end] : [end, end], 2 * y);
  }
  return { west, east };
}

/** The strength of the relaxation on a ring, which falls from 1 on ring 2 to nothing on the frame's last. */
export const relaxationStrength = (ring: number): number => Math.max(BOUNDARY_RINGS - ring, 0) / (BOUNDARY_RINGS - 2);

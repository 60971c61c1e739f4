/** Lists of the points near the edge of the grid. */
import ndarray from "ndarray";
import type { Frame, Sides, Span } from "../../model/grid.js";
import { BOUNDARY_RINGS, type Field } from "../cases/case.js";

/** The frame of the points on which `pStar` is given. */
export function createFrame(pStar: Field): Frame {
  const [ny, nx] = pStar.shape;
  const points = Array.from({ length: ny * nx }, (_, at) => {
    const [y, x] = [Math.floor(at / nx), at % nx];
    return { y, x, ring: 1 + Math.min(y, x, ny - 1 - y, nx - 1 - x) };
  })
    .filter(({ ring }) => ring <= BOUNDARY_RINGS)
    .sort((a, b) => a.ring - b.ring);
  const rings = (outer: number, inner: number): Span => ({
    first: points.filter(({ ring }) => ring < outer).length,
    end: points.filter(({ ring }) => ring <= inner).length,
  });
  const strength = (ring: number): number => (BOUNDARY_RINGS - ring) / (BOUNDARY_RINGS - 2);
  const inside = (index: number, extent: number): number => Math.min(Math.max(index, 1), extent - 2);
  return {
    size: points.length,
    y: Int32Array.from(points, ({ y }) => y),
    x: Int32Array.from(points, ({ x }) => x),
    ring1: rings(1, 1),
    ring2: rings(2, 2),
    relaxed: rings(2, BOUNDARY_RINGS - 1),
    relaxationWeight: ndarray(Float64Array.from(points, ({ y, x, ring }) => strength(ring) / pStar.get(y, x))),
    innerY: Int32Array.from(points, ({ y }) => inside(y, ny)),
    innerX: Int32Array.from(points, ({ x }) => inside(x, nx)),
  };
}

export function createSides(ny: number, nx: number): Sides {
  const points: { y: number; x: number; dy: number; dx: number }[] = [];
  for (let y = 0; y < ny; y++) points.push({ y, x: 0, dy: 0, dx: 1 }, { y, x: nx - 1, dy: 0, dx: -1 });
  for (let x = 0; x < nx; x++) points.push({ y: 0, x, dy: 1, dx: 0 }, { y: ny - 1, x, dy: -1, dx: 0 });
  return {
    size: points.length,
    y: Int32Array.from(points, ({ y }) => y),
    x: Int32Array.from(points, ({ x }) => x),
    inwardY: Int32Array.from(points, ({ dy }) => dy),
    inwardX: Int32Array.from(points, ({ dx }) => dx),
  };
}

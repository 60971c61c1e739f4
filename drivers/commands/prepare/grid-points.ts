/** A grid's points as places on the earth, and the data there. */
import ndarray from "ndarray";
import type { Field } from "../../cases/case.js";
import { locate, type Grid } from "../../cases/domain.js";
import type { Points, Sampling, Slice, Sources } from "../../formats/sources/source.js";

export type Scalar = Parameters<Sources["sample"]>[0];

interface GridPoints extends Points {
  shape: number[];
}

/** The crosses both as points and as the cells around them, and the dots. Sources cache their work on each. */
export interface GridSites {
  grid: Grid;
  dots: GridPoints;
  crosses: GridPoints;
  cells: GridPoints;
}

export function sitesOf(grid: Grid): GridSites {
  const [dots, crosses] = (["dot", "cross"] as const).map((kind) => {
    const { latitude, longitude } = locate(grid, kind);
    return { shape: latitude.shape, latitudes: latitude.data, longitudes: longitude.data };
  });
  return { grid, dots, crosses, cells: { ...crosses, cellSize: grid.spacing } };
}

export function sampleField(
  sources: Sources,
  quantity: Scalar,
  slice: Slice,
  points: GridPoints,
  sampling?: Sampling,
): Field {
  return ndarray(sources.sample(quantity, slice, points, sampling), points.shape);
}

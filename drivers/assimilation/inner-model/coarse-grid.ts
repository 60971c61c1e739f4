/** A grid whose length is a whole multiple of another's, and the averaging of fields onto it. */
import ndarray from "ndarray";
import type { AxisWeights } from "../../../model/regridding/regrid.js";
import { BOUNDARY_RINGS, type Field } from "../../cases/case.js";
import { planeAxes, type Grid } from "../../cases/domain.js";
import { emptyField, field2 } from "../../cases/fields.js";
import { clamp } from "../../common/numbers.js";
import type { Generated } from "../../simulation/kernels.js";

type Points = "dot" | "cross";

/** With fewer, no point lies inside the lateral boundary's rings. */
export const LEAST_DOTS = 2 * BOUNDARY_RINGS + 2;

/** It has the same middle, and covers the fine grid. */
export function coarsened({ ny, nx, spacing, projection, offset }: Grid, factor: number): Grid {
  const dots = (fine: number): number => Math.ceil((fine - 1) / factor) + 1;
  return { ny: dots(ny), nx: dots(nx), spacing: factor * spacing, projection, offset };
}

export class CoarseGrid {
  readonly grid: Grid;
  private readonly weights: Record<Points, [rows: AxisWeights, columns: AxisWeights]>;

  constructor(
    fine: Grid,
    factor: number,
    private readonly kernels: Pick<Generated["kernels"], "Mregrid" | "Aregrid">,
  ) {
    this.grid = coarsened(fine, factor);
    const weightsOf = (points: Points): [AxisWeights, AxisWeights] => {
      const [from, to] = [planeAxes(fine, points), planeAxes(this.grid, points)];
      const along = (axis: "x" | "y"): AxisWeights =>
        cellMeans(
          to[axis].map((position) => (position - from[axis][0]) / fine.spacing),
          factor,
          from[axis].length,
        );
      return [along("y"), along("x")];
    };
    this.weights = { dot: weightsOf("dot"), cross: weightsOf("cross") };
  }

  /** The mean over each coarse point's cell. */
  average(points: Points, fine: Field, coarse = this.fieldLike(points, fine)): Field {
    this.kernels.Mregrid(...this.weights[points], withLevels(fine), withLevels(coarse));
    return coarse;
  }

  /** Adds the transpose of that, applied to `coarse`, to `fine`. */
  addTranspose(points: Points, fine: Field, coarse: Field): void {
    const [from, to] = [withLevels(fine), withLevels(coarse)];
    this.kernels.Aregrid(...this.weights[points], emptyField(...from.shape), from, emptyField(...to.shape), to);
  }

  /** For what has no mean, such as classes: the value at a fine cross in the middle of each cell. */
  sample(fine: Field): Field {
    const [rows, columns] = this.weights.cross.map(({ first, weight }) =>
      first.map((start, j) => start + Math.round(centroid(weight, j))),
    );
    return field2([rows.length, columns.length], (y, x) => fine.get(rows[y], columns[x]));
  }

  private fieldLike(points: Points, { shape }: Field): Field {
    return emptyField(...shape.slice(0, -2), ...this.weights[points].map(({ first }) => first.length));
  }
}

/** Cells of this width about these centres, on a row of `count` cells of width 1 whose end values hold beyond it. */
function cellMeans(centres: Float64Array, width: number, count: number): AxisWeights {
  const first = new Int32Array(centres.length);
  const weight = emptyField(centres.length, width + 1);
  centres.forEach((centre, j) => {
    const [low, high] = [centre - width / 2, centre + width / 2];
    const start = Math.round(low);
    first[j] = clamp(start, 0, count - 1 - width);
    for (let i = start; i <= start + width; i++) {
      const overlap = Math.max(Math.min(high, i + 0.5) - Math.max(low, i - 0.5), 0);
      const n = clamp(i, 0, count - 1) - first[j];
      weight.set(j, n, weight.get(j, n) + overlap / width);
    }
  });
  return { first, weight };
}

function centroid(weight: Field, j: number): number {
  let sum = 0;
  for (let n = 0; n < weight.shape[1]; n++) sum += n * weight.get(j, n);
  return sum;
}

const withLevels = (field: Field): Field => (field.dimension === 3 ? field : ndarray(field.data, [1, ...field.shape]));

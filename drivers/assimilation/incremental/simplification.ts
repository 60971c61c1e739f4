import type { Layout, Part } from "../../algebra/layout.js";
import type { CoarseGrid } from "./coarse-grid.js";

/**
 * S, the linear map from the full model's control to the inner model's. It drops the variables that simpler physics
 * lacks, and averages the others onto the coarse grid, if there is one. That grid has boundary data of its own.
 */
export class Simplification {
  private readonly carried: Part[];

  constructor(
    private readonly full: Layout,
    private readonly inner: Layout,
    private readonly coarse?: CoarseGrid,
  ) {
    this.carried = inner.parts.filter(({ kind }) => !(coarse && kind === "boundary"));
  }

  /** Writes S `control` into `result`, and leaves there the parts that S does not give. */
  apply(control: Float64Array, result = this.inner.create()): Float64Array {
    const { full, inner, coarse } = this;
    for (const { name, points } of this.carried) {
      if (coarse && points) coarse.average(points, full.view(control, name), inner.view(result, name));
      else inner.values(result, name).set(full.values(control, name));
    }
    return result;
  }

  /** Sᵀ `gradient`, which it destroys. */
  transpose(gradient: Float64Array): Float64Array {
    const { full, inner, coarse } = this;
    const result = full.create();
    for (const { name, points } of this.carried) {
      if (coarse && points) coarse.addTranspose(points, full.view(result, name), inner.view(gradient, name));
      else full.values(result, name).set(inner.values(gradient, name));
    }
    return result;
  }
}

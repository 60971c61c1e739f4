import { difference } from "../minimisers/vectors.js";
import type { Layout } from "../model/layout.js";
import { largestMagnitude, typicalChange } from "../runs/fields.js";
import type { ControlTransform } from "./cost-function.js";

/** A change below this fraction of the variable's typical one is rounding: the level is constant. */
const NEGLIGIBLE = 1e-8;

/**
 * For each point, the largest change of its variable on its level between two times.
 * A level that is constant takes its variable's typical change, so that no scale is zero and no weight infinite.
 */
export function largestChanges(layout: Layout, first: Float64Array, last: Float64Array): Float64Array {
  const scales = difference(last, first);
  for (const { name, offset, size, shape } of layout.parts) {
    const [ny, nx] = shape.slice(-2);
    for (let start = offset; start < offset + size; start += ny * nx) {
      const level = scales.subarray(start, start + ny * nx);
      const change = largestMagnitude(level);
      level.fill(change > NEGLIGIBLE * typicalChange(name) ? change : typicalChange(name));
    }
  }
  return scales;
}

/** control = guess + scales · x on the initial fields. Boundary tendencies and parameters stay as guessed. */
export class DiagonalScaling implements ControlTransform {
  readonly size: number;

  constructor(
    private readonly guess: Float64Array,
    private readonly scales: Float64Array,
  ) {
    this.size = scales.length;
  }

  toControl(x: Float64Array): Float64Array {
    const control = this.guess.slice();
    for (let i = 0; i < this.size; i++) control[i] += this.scales[i] * x[i];
    return control;
  }

  adjoint(controlGradient: Float64Array): Float64Array {
    return this.scales.map((scale, i) => scale * controlGradient[i]);
  }
}

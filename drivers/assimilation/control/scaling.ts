/** The scale of each variable on each level, which gives both the observations' weights and the minimiser's units. */
import type { Layout } from "../../algebra/layout.js";
import { product } from "../../algebra/vectors.js";
import type { Domain } from "../../cases/case.js";
import { layerMidpoints } from "../../cases/fields.js";
import { WATER } from "../../simulation/control-file.js";
import { typicalChange } from "../../simulation/fields.js";
import { TENDENCY } from "../../simulation/vectors.js";
import type { ControlTransform } from "../cost/cost-function.js";

/** Below this fraction of the variable's typical change lie traces, and the rounding of single-precision files. */
const NEGLIGIBLE = 1e-3;

/**
 * For each point, the largest change of its variable on its level between two times. A level that is constant, or
 * missing (NaN), takes its variable's typical change, so that no scale is zero and no weight infinite.
 */
export function largestChanges(layout: Layout, first: Float64Array, last: Float64Array): Float64Array {
  const scales = layout.create();
  for (const { name, offset, size, shape } of layout.parts) {
    const [ny, nx] = shape.slice(-2);
    for (let start = offset; start < offset + size; start += ny * nx) {
      const end = start + ny * nx;
      let largest = 0;
      for (let i = start; i < end; i++) {
        const change = Math.abs(last[i] - first[i]);
        if (change > largest) largest = change;
      }
      scales.fill(largest > NEGLIGIBLE * typicalChange(name) ? largest : typicalChange(name), start, end);
    }
  }
  return scales;
}

/** 1 / scale² for the observed variables, but 0 for moisture where the reference pressure is below `moistureTop`. */
export function weightsOf(
  { sigma, pStar, reference }: Domain,
  layout: Layout,
  scales: Float64Array,
  observed: { variables: string[]; moistureTop: number },
): Float64Array {
  const layers = layerMidpoints(sigma);
  const pressureAt = (i: number): number =>
    reference.topPressure + layers[Math.floor(i / pStar.size)] * pStar.data[i % pStar.size];
  const weights = layout.create();
  for (const name of observed.variables) {
    const { offset, size } = layout.part(name);
    const isMoisture = WATER.includes(name);
    for (let i = 0; i < size; i++) {
      if (!isMoisture || pressureAt(i) >= observed.moistureTop) weights[offset + i] = scales[offset + i] ** -2;
    }
  }
  return weights;
}

/** The fields' scales, then those of the boundary tendencies: the rate that builds a level's scale within the window. */
export function withTendencyScales(control: Layout, fieldScales: Float64Array, windowSeconds: number): Float64Array {
  const tendencies = control.ofKind("boundary");
  const scales = new Float64Array(tendencies.reduce((sum, { size }) => sum + size, fieldScales.length));
  scales.set(fieldScales);
  for (const { name, offset, shape } of tendencies) {
    const field = control.view(fieldScales, name.replace(TENDENCY, ""));
    const [intervals, nz, points] = shape;
    for (let row = 0; row < intervals * nz; row++) {
      scales.fill(field.get(row % nz, 0, 0) / windowSeconds, offset + row * points, offset + (row + 1) * points);
    }
  }
  return scales;
}

/** control = guess + scales · x, as far along the control as the scales reach. The rest stays as guessed. */
export class DiagonalScaling implements ControlTransform {
  readonly size: number;
  readonly priors = [];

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

  tangent(_: Float64Array, dx: Float64Array): Float64Array {
    const change = new Float64Array(this.guess.length);
    change.set(product(this.scales, dx));
    return change;
  }

  adjoint(_: Float64Array, controlGradient: Float64Array): Float64Array {
    return product(this.scales, controlGradient);
  }
}

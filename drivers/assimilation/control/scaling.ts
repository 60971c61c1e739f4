/** The scale of each variable on each level, which gives both the observations' weights and the minimiser's units. */
import { Layout } from "../../algebra/layout.js";
import { Vector } from "../../algebra/vector.js";
import type { Domain } from "../../cases/case.js";
import { field3, layerMidpoints } from "../../cases/fields.js";
import { ERROR_PRESSURES, predictedNamed } from "../../cases/variables.js";
import { interpolateInLogPressure } from "../../common/numbers.js";
import type { ModelLayout } from "../../simulation/vectors.js";

/** Below this fraction of the variable's typical change lie traces, and the rounding of single-precision files. */
const NEGLIGIBLE = 1e-3;

/**
 * For each point, the largest change of its variable on its level between two times. A level that is constant, or
 * missing (NaN), takes its variable's typical change, so that no scale is zero and no weight infinite.
 */
export function largestChanges(first: Vector, last: Vector): Vector {
  const scales = last.minus(first);
  for (const { name, size, shape } of scales.layout.parts) {
    const [{ typicalChange }, [ny, nx]] = [predictedNamed(name)!, shape.slice(-2)];
    for (let start = 0; start < size; start += ny * nx) {
      const level = scales.values(name).subarray(start, start + ny * nx);
      const largest = level.reduce((most, change) => (Math.abs(change) > most ? Math.abs(change) : most), 0);
      level.fill(largest > NEGLIGIBLE * typicalChange ? largest : typicalChange);
    }
  }
  return scales;
}

/** For each point, its variable's typical error at its level's mean reference pressure. */
export function typicalErrors({ sigma, pStar, reference }: Domain, layout: Layout): Vector {
  const meanPStar = pStar.data.reduce((sum, value) => sum + value) / pStar.size;
  const errors = new Vector(layout);
  for (const { name, size } of layout.parts) {
    const { levels, typicalErrors: profile } = predictedNamed(name)!;
    const sigmas = levels === "layer" ? layerMidpoints(sigma) : levels === "interface" ? sigma : [1];
    const plane = size / sigmas.length;
    const pressures = Array.from(sigmas, (level) => reference.topPressure + level * meanPStar);
    interpolateInLogPressure(profile, ERROR_PRESSURES, pressures).forEach((error, k) => {
      errors.values(name).fill(error, k * plane, (k + 1) * plane);
    });
  }
  return errors;
}

/** The scales of the boundary tendencies: the rates that build each level's scale within the window. */
export function tendencyScales(control: ModelLayout, fieldScales: Vector, windowSeconds: number): Vector {
  const parts = control.ofKind("boundary");
  const scales = new Vector(new Layout(parts));
  for (const { name, shape, variable } of parts) {
    const field = fieldScales.field(variable!.name);
    scales.values(name).set(field3(shape, (_, k) => field.get(k, 0, 0) / windowSeconds).data);
  }
  return scales;
}

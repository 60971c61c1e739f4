import { addScaled } from "../../algebra/arrays.js";
import { blockDiagonal, type BlockLayout } from "../../algebra/blocks.js";
import { compose, linearOperator, type LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import type { Field } from "../../cases/case.js";
import { levelsOf } from "../../cases/fields.js";
import { boundaryOnGrid, setBoundary } from "../../simulation/frames.js";
import type { Run } from "../../simulation/run.js";
import type { Part } from "../../simulation/vectors.js";
import { covarianceOf } from "./covariance.js";
import type { Statistics } from "./statistics.js";

/**
 * B^½ for the boundary tendencies of the intervals that begin within `seconds`. The analysis that ends interval n has
 * an error eₙ of its own, with the background's statistics and no taper. That changes the interval's tendency by
 * (eₙ − eₙ₋₁) / Δtₙ, and the interval after the last leads back to the case's values.
 */
export function boundaryErrors(run: Run, statistics: Statistics, seconds: number): LinearOperator {
  const { domain, boundaries } = run.weatherCase;
  const { controlLayout } = run.model;
  const { squareRoot } = covarianceOf({ ...run, settings: { ...run.settings, BG_TAPER: false } }, statistics);
  const errors = blockDiagonal(boundaries.filter(({ start }) => start < seconds).map(() => squareRoot));
  const analyses = errors.range as BlockLayout;

  /** Visits each analysis's error beside the rates of the two intervals that it bounds, with its weight in them. */
  function eachShare(
    vector: Vector,
    part: Part,
    rates: Field,
    visit: (error: Float64Array, weight: number, rate: Float64Array) => void,
  ): void {
    const intervals = levelsOf(rates);
    analyses.split(vector).forEach((analysis, n) =>
      boundaries.slice(n, n + 2).forEach(({ start, end }, isAfter) => {
        visit(analysis.values(part.variable!.name), (isAfter ? -1 : 1) / (end - start), intervals[n + isAfter].data);
      }),
    );
  }

  const tendencies = linearOperator(analyses, controlLayout, {
    apply(vector) {
      const increment = new Vector(controlLayout);
      for (const part of controlLayout.ofKind("boundary")) {
        const rates = boundaryOnGrid(domain, part, increment);
        eachShare(vector, part, rates, (error, weight, rate) => addScaled(rate, weight, error));
        setBoundary(domain, part, increment, rates);
      }
      return increment;
    },
    transpose(gradient) {
      const vector = new Vector(analyses);
      for (const part of controlLayout.ofKind("boundary")) {
        eachShare(vector, part, boundaryOnGrid(domain, part, gradient), (error, weight, rate) =>
          addScaled(error, weight, rate),
        );
      }
      return vector;
    },
  });
  return compose(tendencies, errors);
}

/** The linear maps between the full model's vectors and the inner model's. */
import { compose, diagonal, linearOperator, selection, transpose } from "../../algebra/operator.js";
import type { LinearOperator } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { levelsOf } from "../../cases/fields.js";
import { boundaryOnGrid, setBoundary } from "../../simulation/frames.js";
import type { Run } from "../../simulation/run.js";
import type { CoarseGrid } from "./coarse-grid.js";

/**
 * S: drops the variables that simpler physics lacks, and averages the others onto the coarse grid, if there is one.
 * That grid has boundary intervals of its own, each of which takes the tendencies that hold in its middle.
 */
export function simplification(
  full: Run,
  inner: Run,
  layout: "controlLayout" | "outputLayout",
  coarse?: CoarseGrid,
): LinearOperator {
  const [domain, range] = [full.model[layout], inner.model[layout]];
  if (!coarse) return selection(domain, range);
  const parts = range.parts.filter(({ kind }) => kind !== "boundary" || full.settings.ADJUST_BDY);
  const intervals = inner.weatherCase.boundaries.map(({ start, end }) =>
    full.weatherCase.boundaries.findLastIndex((interval) => interval.start <= (start + end) / 2),
  );

  /** Visits each pair of a fine field and its coarse one. The visit may change those of `changed`. */
  function eachPair(fine: Vector, cheap: Vector, changed: Vector, visit: CoarseGrid["addTranspose"]): Vector {
    for (const part of parts) {
      const { name, kind, points } = part;
      if (kind === "parameter") changed.values(name).set((changed === fine ? cheap : fine).values(name));
      else if (kind === "field") visit(points!, fine.field(name), cheap.field(name));
      else {
        const sides = [
          [full.model.domain, domain.part(name), fine] as const,
          [inner.model.domain, part, cheap] as const,
        ];
        const onGrids = sides.map((side) => boundaryOnGrid(...side));
        const [fineRates, coarseRates] = onGrids.map(levelsOf);
        intervals.forEach((n, m) => visit(points!, fineRates[n], coarseRates[m]));
        const side = Number(changed === cheap);
        setBoundary(...sides[side], onGrids[side]);
      }
    }
    return changed;
  }

  return linearOperator(domain, range, {
    apply(fine) {
      const cheap = new Vector(range);
      return eachPair(fine, cheap, cheap, (...pair) => coarse.average(...pair));
    },
    transpose(cheap) {
      const fine = new Vector(domain);
      return eachPair(fine, cheap.copy(), fine, (...pair) => coarse.addTranspose(...pair));
    },
  });
}

/** The way back from S's range: each fine value is the mean of the coarse ones to which it adds, by the same weights. */
export function refinement(simplify: LinearOperator): LinearOperator {
  const totals = simplify.transpose(new Vector(simplify.range).map(() => 1));
  return compose(diagonal(totals.map((total) => total && 1 / total)), transpose(simplify));
}

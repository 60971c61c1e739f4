/** Condensate melts or freezes as it crosses the freezing level. */
import type { Const, Field3 } from "mm5-adjoint/kernel";
import { FREEZING_POINT, GRAVITY } from "../../constants.js";
import type { Grid } from "../../grid.js";
import type { Sounding } from "../column.js";
import { moistHeatCapacity } from "./phase.js";

const FUSION_HEAT = 3.337e5; // J kg-1

/** The freezing level is the top of the highest warm layer. `fallen` is what fell through each interface, kg m-2. */
export function meltAndFreeze(
  grid: Const<Grid>,
  span: Const<number>,
  sigmaDot: Field3,
  fallen: Float64Array,
  before: Sounding,
  after: Sounding,
): void {
  const { nz, y, x, q, clw, rnw } = before;
  const { t } = after;
  const { thickness, upperWeight } = grid.levels;
  const columnMass = before.pStar / GRAVITY;
  let frozenAbove = t[0] < FREEZING_POINT;
  for (let k = 1; k < nz; k++) {
    if (frozenAbove && t[k] >= FREEZING_POINT) {
      frozenAbove = false;
      const condensate = upperWeight.get(k) * (clw[k - 1] + rnw[k - 1]) + (1 - upperWeight.get(k)) * (clw[k] + rnw[k]);
      // Clear air carries nothing, even when perturbed. In still air each direction has half of the derivative.
      const carriedDown = condensate === 0 ? 0 : span * sigmaDot.get(k, y, x) * condensate;
      const melted = fallen[k] / columnMass + Math.max(carriedDown, 0);
      const frozen = Math.max(-carriedDown, 0);
      t[k] -= (FUSION_HEAT * melted) / (thickness.get(k) * moistHeatCapacity(q[k]));
      t[k - 1] += (FUSION_HEAT * frozen) / (thickness.get(k - 1) * moistHeatCapacity(q[k - 1]));
    }
  }
}

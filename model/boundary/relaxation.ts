/** Rings 2 to 4 are drawn towards the driving fields. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points } from "../grid.js";
import { neighbourSum } from "../operators.js";
import type { Parameters } from "../parameters.js";
import { isDriven, WATER, type Boundaries, type BoundarySeries, type Clock, type Fields } from "../state.js";
import { drivingValue } from "./driving.js";

/** Relaxes level n - 1 towards the driving fields. w is left free. */
export function addRelaxation(
  grid: Const<Grid>,
  clock: Const<Clock>,
  parameters: Parameters,
  boundaries: Boundaries,
  past: Fields,
  tendency: Fields,
): void {
  const { nz, dot, cross } = grid;
  relax(dot, nz, clock, parameters, boundaries.u, past.u, tendency.u);
  relax(dot, nz, clock, parameters, boundaries.v, past.v, tendency.v);
  relax(cross, nz, clock, parameters, boundaries.t, past.t, tendency.t);
  relax(cross, nz, clock, parameters, boundaries.pp, past.pp, tendency.pp);
  for (const name of WATER) {
    if (isDriven(boundaries[name])) relax(cross, nz, clock, parameters, boundaries[name], past[name], tendency[name]);
  }
}

/** p* ∂a/∂t = weight (c1 ε - c2 Δ² ∇²ε) / Δt, where ε = p* (driving value - a). */
function relax(
  points: Const<Points>,
  nz: Int,
  clock: Const<Clock>,
  parameters: Parameters,
  series: BoundarySeries,
  a: Field3,
  tendency: Field3,
): void {
  const { all, frame, pStar, relaxationWeight } = points;
  const { whole, relaxed } = frame;
  const rate = parameters.relaxationRate / clock.timeStep;
  const diffusion = parameters.relaxationDiffusion / clock.timeStep;
  const error = zeros(nz, points.ny, points.nx);
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < nz; k++) {
        for (let x = whole.west[s]; x < whole.east[s]; x++) {
          const driving = drivingValue(clock, series, -1, k, frame.origin[s] + x);
          error.set(k, y, x, pStar.get(y, x) * (driving - a.get(k, y, x)));
        }
      }
    }
  }
  for (let y = all.south; y < all.north; y++) {
    for (let s = 2 * y; s < 2 * y + 2; s++) {
      for (let k = 0; k < nz; k++) {
        for (let x = relaxed.west[s]; x < relaxed.east[s]; x++) {
          const here = error.get(k, y, x);
          const laplacian = neighbourSum(error, k, y, x) - 4 * here;
          add(tendency, k, y, x, relaxationWeight.get(y, x) * (rate * here - diffusion * laplacian));
        }
      }
    }
  }
}

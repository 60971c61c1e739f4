/** The motion of time level n, in the forms that advection uses. */
import { zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { openOutflow } from "../boundary/outflow.js";
import { GRAVITY } from "../constants.js";
import type { Grid, Points } from "../grid.js";
import { atInterface, deltaXAtCross, deltaYAtCross, meanAtCross } from "../operators.js";
import { LateralBoundary, type Fields, type Options } from "../state.js";

export interface Flow {
  /** The wind as it is advected: on ring 1, outflow takes its value from inside. */
  u: Field3;
  v: Field3;
  /** The mass fluxes U = p* u / m and V = p* v / m, at dots, Pa m/s. */
  massU: Field3;
  massV: Field3;
  /** dσ/dt on interfaces, zero at the top and the ground, s-1. */
  sigmaDot: Field3;
  /** D = m² (∂U/∂x + ∂V/∂y) + p* ∂(dσ/dt)/∂σ, at crosses, Pa/s. */
  divergence: Field3;
}

export function zeroFlow(grid: Const<Grid>): Flow {
  const { nz, dot, cross } = grid;
  return {
    u: zeros(nz, dot.ny, dot.nx),
    v: zeros(nz, dot.ny, dot.nx),
    massU: zeros(nz, dot.ny, dot.nx),
    massV: zeros(nz, dot.ny, dot.nx),
    sigmaDot: zeros(nz + 1, cross.ny, cross.nx),
    divergence: zeros(nz, cross.ny, cross.nx),
  };
}

export function diagnoseFlow(grid: Const<Grid>, options: Const<Options>, now: Fields, flow: Flow): void {
  findWinds(grid, now, flow);
  if (options.lateralBoundary === LateralBoundary.InflowOutflow) openOutflow(grid, now, flow.u, flow.v);
  findSigmaDot(grid, now, flow);
  findDivergence(grid, flow);
}

/** m v·∇(ln p*): how fast a level wind crosses σ surfaces, over -σ, s-1. */
export function slopeCrossing(cross: Const<Points>, u: number, v: number, y: Int, x: Int): number {
  const scale = cross.mapFactor.get(y, x) * cross.pStarInverse.get(y, x);
  return scale * (u * cross.slopeX.get(y, x) + v * cross.slopeY.get(y, x));
}

function findWinds(grid: Const<Grid>, now: Fields, flow: Flow): void {
  const { all, pStar, mapFactorInverse } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const mass = pStar.get(y, x) * mapFactorInverse.get(y, x);
        const u = now.u.get(k, y, x);
        const v = now.v.get(k, y, x);
        flow.u.set(k, y, x, u);
        flow.v.set(k, y, x, v);
        flow.massU.set(k, y, x, mass * u);
        flow.massV.set(k, y, x, mass * v);
      }
    }
  }
}

/** dσ/dt = -ρ0 g w / p* - σ m v·∇(ln p*) */
function findSigmaDot(grid: Const<Grid>, now: Fields, flow: Flow): void {
  const { cross, levels, reference } = grid;
  const { all } = cross;
  for (let k = 1; k < grid.nz; k++) {
    const upper = levels.upperWeight.get(k);
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const u = upper * meanAtCross(flow.u, k - 1, y, x) + (1 - upper) * meanAtCross(flow.u, k, y, x);
        const v = upper * meanAtCross(flow.v, k - 1, y, x) + (1 - upper) * meanAtCross(flow.v, k, y, x);
        const sigmaPerMetre = GRAVITY * atInterface(levels, reference.density, k, y, x) * cross.pStarInverse.get(y, x);
        const rising = sigmaPerMetre * now.w.get(k, y, x);
        flow.sigmaDot.set(k, y, x, -rising - levels.interfaceSigma.get(k) * slopeCrossing(cross, u, v, y, x));
      }
    }
  }
}

function findDivergence(grid: Const<Grid>, flow: Flow): void {
  const { all, mapFactor, pStar } = grid.cross;
  const { massU, massV, sigmaDot } = flow;
  const perMetre = 1 / grid.spacing;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const m = mapFactor.get(y, x);
        const horizontal = perMetre * (deltaXAtCross(massU, k, y, x) + deltaYAtCross(massV, k, y, x));
        const vertical = grid.levels.thicknessInverse.get(k) * (sigmaDot.get(k + 1, y, x) - sigmaDot.get(k, y, x));
        flow.divergence.set(k, y, x, m * m * horizontal + pStar.get(y, x) * vertical);
      }
    }
  }
}

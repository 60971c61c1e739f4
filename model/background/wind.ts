/** The wind of a streamfunction ψ and a velocity potential χ, which lie at crosses. */
import { zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { GRAVITY } from "../constants.js";
import type { Grid } from "../grid.js";
import { atInterface, deltaXAtDot, deltaYAtDot, meanAtCross } from "../operators.js";

export interface Wind {
  u: Field3;
  v: Field3;
  w: Field3;
}

/** p* V = m meanPStar (k × ∇ψ + ∇χ). As a potential of the mass flux, ψ piles up no air, even over mountains. */
export function findHorizontalWind(
  grid: Const<Grid>,
  meanPStar: Const<number>,
  psi: Field3,
  chi: Field3,
  wind: Wind,
): void {
  const { inner, pStarInverse, mapFactor } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const scale = (meanPStar / grid.spacing) * pStarInverse.get(y, x) * mapFactor.get(y, x);
        wind.u.set(k, y, x, scale * (deltaXAtDot(chi, k, y, x) - deltaYAtDot(psi, k, y, x)));
        wind.v.set(k, y, x, scale * (deltaYAtDot(chi, k, y, x) + deltaXAtDot(psi, k, y, x)));
      }
    }
  }
}

/** The w that leaves the air uncompressed: ρ0 g w = ∫ ∇·(p* V) dσ - σ V·∇p*, from the top down. */
export function findVerticalWind(grid: Const<Grid>, meanPStar: Const<number>, chi: Field3, wind: Wind): void {
  const { nz, cross, levels, reference } = grid;
  const { inner } = cross;
  const climb = zeros(nz, cross.ny, cross.nx);
  const outflow = zeros(nz + 1, cross.ny, cross.nx);
  for (let y = inner.south; y < inner.north; y++) {
    for (let k = 0; k < nz; k++) {
      for (let x = inner.west; x < inner.east; x++) {
        const m = cross.mapFactor.get(y, x);
        const divergence = meanPStar * (m / grid.spacing) ** 2 * cornerLaplacian(chi, k, y, x);
        const eastward = cross.slopeX.get(y, x) * meanAtCross(wind.u, k, y, x);
        const northward = cross.slopeY.get(y, x) * meanAtCross(wind.v, k, y, x);
        outflow.set(k + 1, y, x, outflow.get(k, y, x) + levels.thickness.get(k) * divergence);
        climb.set(k, y, x, -m * (eastward + northward));
      }
    }
  }
  for (let k = 1; k < nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const ascent = outflow.get(k, y, x) + levels.interfaceSigma.get(k) * atInterface(levels, climb, k, y, x);
        wind.w.set(k, y, x, ascent / (GRAVITY * atInterface(levels, reference.density, k, y, x)));
      }
    }
  }
}

/** Δ² ∇² a as the B grid's divergence of its gradient, which joins a cross to its diagonal neighbours. */
function cornerLaplacian(a: Field3, k: Int, y: Int, x: Int): number {
  const corners = a.get(k, y - 1, x - 1) + a.get(k, y - 1, x + 1) + a.get(k, y + 1, x - 1) + a.get(k, y + 1, x + 1);
  return 0.5 * corners - 2 * a.get(k, y, x);
}

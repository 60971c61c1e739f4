/** Horizontal diffusion along σ surfaces. It acts on level n - 1, since damping at level n is unstable under leapfrog. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points, Span } from "../grid.js";
import { deltaXAtCross, deltaYAtCross, meanAtDot, neighbourSum } from "../operators.js";
import type { Parameters } from "../parameters.js";
import type { Clock, Fields, Options } from "../state.js";
import type { Air } from "./air.js";

/** Keeps the slope of the deformation's root finite in uniform flow, (m/s)². */
const LEAST_SQUARED_DEFORMATION = 1e-12;

/** Diffusivity over Δ², s-1. */
export interface DiffusionRates {
  cross: Field3;
  dot: Field3;
}

export function zeroDiffusionRates(grid: Const<Grid>): DiffusionRates {
  const { nz, dot, cross } = grid;
  return { cross: zeros(nz, cross.ny, cross.nx), dot: zeros(nz, dot.ny, dot.nx) };
}

/** K = K0 + c Δ² |deformation|, up to Δ² / (32 Δt), beyond which the shortest wave would be unstable. */
export function findDiffusionRates(
  grid: Const<Grid>,
  clock: Const<Clock>,
  parameters: Parameters,
  past: Fields,
  rates: DiffusionRates,
): void {
  const { all } = grid.cross;
  const { inner } = grid.dot;
  const { u, v } = past;
  const background = parameters.backgroundDiffusion / grid.spacing;
  const perDeformation = parameters.deformationDiffusion / grid.spacing;
  const limit = 1 / (32 * clock.timeStep);
  for (let k = 0; k < grid.nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        const stretching = deltaXAtCross(u, k, y, x) - deltaYAtCross(v, k, y, x);
        const shearing = deltaXAtCross(v, k, y, x) + deltaYAtCross(u, k, y, x);
        const deformation = Math.sqrt(stretching * stretching + shearing * shearing + LEAST_SQUARED_DEFORMATION);
        rates.cross.set(k, y, x, Math.min(background + perDeformation * deformation, limit));
      }
    }
  }
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) rates.dot.set(k, y, x, meanAtDot(rates.cross, k, y, x));
    }
  }
}

export function addDiffusion(
  grid: Const<Grid>,
  options: Const<Options>,
  rates: DiffusionRates,
  past: Fields,
  air: Air,
  tendency: Fields,
): void {
  const { dot, cross, layers, innerInterfaces } = grid;
  diffuse(dot, layers, rates.dot, past.u, tendency.u);
  diffuse(dot, layers, rates.dot, past.v, tendency.v);
  diffuse(cross, innerInterfaces, rates.cross, past.w, tendency.w);
  diffuseHeat(grid, rates.cross, past, air, tendency.t);
  if (options.moist) diffuse(cross, layers, rates.cross, past.q, tendency.q);
  if (options.explicitMoisture) {
    diffuse(cross, layers, rates.cross, past.clw, tendency.clw);
    diffuse(cross, layers, rates.cross, past.rnw, tendency.rnw);
  }
}

/**
 * Diffuses T - T0, which is smooth along sloping σ surfaces, less the warming that goes with diffusing p'.
 * In effect potential temperature is mixed. p' itself is left alone.
 */
function diffuseHeat(grid: Const<Grid>, rate: Field3, past: Fields, air: Air, tendency: Field3): void {
  const { nz, cross, layers } = grid;
  const { all, inner } = cross;
  const departure = zeros(nz, cross.ny, cross.nx);
  for (let k = 0; k < nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        departure.set(k, y, x, past.t.get(k, y, x) - grid.reference.temperature.get(k, y, x));
      }
    }
  }
  diffuse(cross, layers, rate, departure, tendency);

  const pressureDiffusion = zeros(nz, cross.ny, cross.nx);
  diffuse(cross, layers, rate, past.pp, pressureDiffusion);
  for (let k = 0; k < nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        add(tendency, k, y, x, -air.warmingPerPascal.get(k, y, x) * pressureDiffusion.get(k, y, x));
      }
    }
  }
}

/** Fourth order, but second order on ring 2, where the wider stencil does not fit. */
function diffuse(points: Const<Points>, levels: Const<Span>, rate: Field3, a: Field3, tendency: Field3): void {
  const { inner, core } = points;
  const { ring2 } = points.frame;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = core.south; y < core.north; y++) {
      for (let x = core.west; x < core.east; x++) {
        const fourthDifference = farNeighbourSum(a, k, y, x) - 4 * neighbourSum(a, k, y, x) + 12 * a.get(k, y, x);
        add(tendency, k, y, x, -rate.get(k, y, x) * fourthDifference);
      }
    }
  }
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let s = 2 * y; s < 2 * y + 2; s++) {
        for (let x = ring2.west[s]; x < ring2.east[s]; x++) {
          add(tendency, k, y, x, rate.get(k, y, x) * (neighbourSum(a, k, y, x) - 4 * a.get(k, y, x)));
        }
      }
    }
  }
}

function farNeighbourSum(a: Field3, k: Int, y: Int, x: Int): number {
  return a.get(k, y, x - 2) + a.get(k, y, x + 2) + a.get(k, y - 2, x) + a.get(k, y + 2, x);
}

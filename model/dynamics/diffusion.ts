/** Horizontal diffusion along σ surfaces. It acts on level n - 1, since damping at level n is unstable under leapfrog. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { atMost } from "../bounds.js";
import type { Box, Grid, Points, Span } from "../grid.js";
import { deltaXAtCross, deltaYAtCross, meanAtDot, neighbourSum } from "../operators.js";
import type { Parameters } from "../parameters.js";
import { isCarried, WATER, type Clock, type Fields } from "../state.js";
import type { Air } from "./air.js";

/** Keeps the slope of the deformation's root finite in uniform flow, (m/s)². */
const LEAST_SQUARED_DEFORMATION = 1e-12;

/** Adds the diffusion of all but p', which is left alone. */
export function addDiffusion(
  grid: Const<Grid>,
  clock: Const<Clock>,
  parameters: Parameters,
  past: Fields,
  air: Air,
  tendency: Fields,
): void {
  const { nz, cross, layers, innerInterfaces } = grid;
  const rate = zeros(nz, cross.ny, cross.nx);
  findRate(grid, clock, parameters, past, rate);
  diffuseWinds(grid, rate, past, tendency);
  diffuseHeat(grid, rate, past, air, tendency.t);
  diffuse(cross, innerInterfaces, rate, past.w, tendency.w);
  for (const name of WATER) if (isCarried(past[name])) diffuse(cross, layers, rate, past[name], tendency[name]);
}

/** K / Δ² at crosses, s-1. K = K0 + c Δ² |deformation|, up to Δ² / (32 Δt), beyond which the shortest wave is unstable. */
function findRate(grid: Const<Grid>, clock: Const<Clock>, parameters: Parameters, past: Fields, rate: Field3): void {
  const { all } = grid.cross;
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
        rate.set(k, y, x, atMost(background + perDeformation * deformation, limit));
      }
    }
  }
}

function diffuseWinds(grid: Const<Grid>, rateAtCrosses: Field3, past: Fields, tendency: Fields): void {
  const { inner, core } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const rate = meanAtDot(rateAtCrosses, k, y, x);
        add(tendency.u, k, y, x, rate * smoothing(core, past.u, k, y, x));
        add(tendency.v, k, y, x, rate * smoothing(core, past.v, k, y, x));
      }
    }
  }
}

/**
 * Diffuses T - T0, which is smooth along sloping σ surfaces, less the warming that goes with diffusing p'.
 * In effect potential temperature is mixed.
 */
function diffuseHeat(grid: Const<Grid>, rate: Field3, past: Fields, air: Air, tendency: Field3): void {
  const { nz, cross } = grid;
  const { all, inner, core } = cross;
  const departure = zeros(nz, cross.ny, cross.nx);
  for (let k = 0; k < nz; k++) {
    for (let y = all.south; y < all.north; y++) {
      for (let x = all.west; x < all.east; x++) {
        departure.set(k, y, x, past.t.get(k, y, x) - grid.reference.temperature.get(k, y, x));
      }
    }
  }
  for (let k = 0; k < nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const byCompression = air.warmingPerPascal.get(k, y, x) * smoothing(core, past.pp, k, y, x);
        add(tendency, k, y, x, rate.get(k, y, x) * (smoothing(core, departure, k, y, x) - byCompression));
      }
    }
  }
}

function diffuse(points: Const<Points>, levels: Const<Span>, rate: Field3, a: Field3, tendency: Field3): void {
  const { inner, core } = points;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        add(tendency, k, y, x, rate.get(k, y, x) * smoothing(core, a, k, y, x));
      }
    }
  }
}

/** Minus the fourth differences along x and y. On ring 2 their stencil does not fit, and the second differences serve. */
function smoothing(core: Const<Box>, a: Field3, k: Int, y: Int, x: Int): number {
  const centre = 4 * a.get(k, y, x);
  const second = neighbourSum(a, k, y, x) - centre;
  const fits = y >= core.south && y < core.north && x >= core.west && x < core.east;
  return fits ? 4 * second - (farNeighbourSum(a, k, y, x) - centre) : second;
}

function farNeighbourSum(a: Field3, k: Int, y: Int, x: Int): number {
  return a.get(k, y, x - 2) + a.get(k, y, x + 2) + a.get(k, y - 2, x) + a.get(k, y + 2, x);
}

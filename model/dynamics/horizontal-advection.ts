/**
 * Centred advection along σ surfaces, in flux form: p* ∂a/∂t = -m² [∂(Ua)/∂x + ∂(Va)/∂y] + a D.
 * One routine serves dots, crosses and interfaces, each of which has its own `Transport`.
 */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points, Span } from "../grid.js";
import { atInterface, copyField, meanAtDot } from "../operators.js";
import type { Flow } from "./flow.js";

/** The flow of mass through the cells around one kind of point. */
export interface Transport {
  /** U through the west side of each cell and V through its south side, Pa m/s. */
  west: Field3;
  south: Field3;
  /** D, Pa/s. */
  divergence: Field3;
}

export function zeroTransport(grid: Const<Grid>, points: Const<Points>): Transport {
  return {
    west: zeros(grid.nz, points.ny, points.nx),
    south: zeros(grid.nz, points.ny, points.nx),
    divergence: zeros(grid.nz, points.ny, points.nx),
  };
}

export function advectHorizontally(
  grid: Const<Grid>,
  points: Const<Points>,
  levels: Const<Span>,
  transport: Transport,
  a: Field3,
  tendency: Field3,
): void {
  const { inner, mapFactor, pStarInverse } = points;
  const { west, south, divergence } = transport;
  const halfPerMetre = 0.5 / grid.spacing;
  for (let k = levels.first; k < levels.end; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const here = a.get(k, y, x);
        const inflow =
          west.get(k, y, x) * (a.get(k, y, x - 1) + here) -
          west.get(k, y, x + 1) * (a.get(k, y, x + 1) + here) +
          south.get(k, y, x) * (a.get(k, y - 1, x) + here) -
          south.get(k, y + 1, x) * (a.get(k, y + 1, x) + here);
        const m = mapFactor.get(y, x);
        const advection = halfPerMetre * m * m * inflow + here * divergence.get(k, y, x);
        add(tendency, k, y, x, pStarInverse.get(y, x) * advection);
      }
    }
  }
}

/** The side of a cross's cell ends in two dots, and takes the mean of their mass fluxes. */
export function findCrossTransport(grid: Const<Grid>, flow: Flow, transport: Transport): void {
  const { inner } = grid.cross;
  const { massU, massV } = flow;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north + 1; y++) {
      for (let x = inner.west; x < inner.east + 1; x++) {
        transport.west.set(k, y, x, 0.5 * (massU.get(k, y, x) + massU.get(k, y + 1, x)));
        transport.south.set(k, y, x, 0.5 * (massV.get(k, y, x) + massV.get(k, y, x + 1)));
      }
    }
  }
  copyField(inner, grid.nz, flow.divergence, transport.divergence);
}

export function findInterfaceTransport(grid: Const<Grid>, layers: Transport, transport: Transport): void {
  const { levels } = grid;
  const { inner } = grid.cross;
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north + 1; y++) {
      for (let x = inner.west; x < inner.east + 1; x++) {
        transport.west.set(k, y, x, atInterface(levels, layers.west, k, y, x));
        transport.south.set(k, y, x, atInterface(levels, layers.south, k, y, x));
        transport.divergence.set(k, y, x, atInterface(levels, layers.divergence, k, y, x));
      }
    }
  }
}

/** The side of a dot's cell lies between two dots, and takes the mean of their mass fluxes, smoothed along it. */
export function findDotTransport(grid: Const<Grid>, flow: Flow, transport: Transport): void {
  const { inner } = grid.dot;
  const { massU, massV } = flow;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east + 1; x++) {
        transport.west.set(k, y, x, 0.5 * (smoothedInY(massU, k, y, x - 1) + smoothedInY(massU, k, y, x)));
      }
    }
    for (let y = inner.south; y < inner.north + 1; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        transport.south.set(k, y, x, 0.5 * (smoothedInX(massV, k, y - 1, x) + smoothedInX(massV, k, y, x)));
      }
    }
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        transport.divergence.set(k, y, x, meanAtDot(flow.divergence, k, y, x));
      }
    }
  }
}

function smoothedInX(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y, x - 1) + 2 * a.get(k, y, x) + a.get(k, y, x + 1));
}

function smoothedInY(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y - 1, x) + 2 * a.get(k, y, x) + a.get(k, y + 1, x));
}

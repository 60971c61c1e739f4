/** Centred advection along σ surfaces, in flux form: p* ∂a/∂t = -m² [∂(Ua)/∂x + ∂(Va)/∂y] + a D. */
import { add, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import type { Grid, Points } from "../grid.js";
import { meanAtDot } from "../operators.js";
import type { Flow } from "./flow.js";

/** The flow of mass through the cell around one point. */
interface Transport {
  /** U through its west and east sides and V through its south and north sides, Pa m/s. */
  west: number;
  east: number;
  south: number;
  north: number;
  /** D, Pa/s. */
  divergence: number;
}

/** For a variable in the layers at crosses. */
export function advectHorizontally(grid: Const<Grid>, flow: Flow, a: Field3, tendency: Field3): void {
  const { cross } = grid;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = cross.inner.south; y < cross.inner.north; y++) {
      for (let x = cross.inner.west; x < cross.inner.east; x++) {
        add(tendency, k, y, x, horizontalAdvection(grid, cross, transportAtCross(flow, k, y, x), a, k, y, x));
      }
    }
  }
}

export function horizontalAdvection(
  grid: Const<Grid>,
  points: Const<Points>,
  transport: Transport,
  a: Field3,
  k: Int,
  y: Int,
  x: Int,
): number {
  const here = a.get(k, y, x);
  const inflow =
    transport.west * (a.get(k, y, x - 1) + here) -
    transport.east * (a.get(k, y, x + 1) + here) +
    transport.south * (a.get(k, y - 1, x) + here) -
    transport.north * (a.get(k, y + 1, x) + here);
  const m = points.mapFactor.get(y, x);
  return points.pStarInverse.get(y, x) * ((0.5 / grid.spacing) * m * m * inflow + here * transport.divergence);
}

/** The side of a cross's cell ends in two dots, and takes the mean of their mass fluxes. */
export function transportAtCross(flow: Flow, k: Int, y: Int, x: Int): Transport {
  const { massU, massV } = flow;
  return {
    west: 0.5 * (massU.get(k, y, x) + massU.get(k, y + 1, x)),
    east: 0.5 * (massU.get(k, y, x + 1) + massU.get(k, y + 1, x + 1)),
    south: 0.5 * (massV.get(k, y, x) + massV.get(k, y, x + 1)),
    north: 0.5 * (massV.get(k, y + 1, x) + massV.get(k, y + 1, x + 1)),
    divergence: flow.divergence.get(k, y, x),
  };
}

export function transportAtInterface(grid: Const<Grid>, flow: Flow, k: Int, y: Int, x: Int): Transport {
  const above = transportAtCross(flow, k - 1, y, x);
  const below = transportAtCross(flow, k, y, x);
  const upper = grid.levels.upperWeight.get(k);
  const lower = 1 - upper;
  return {
    west: upper * above.west + lower * below.west,
    east: upper * above.east + lower * below.east,
    south: upper * above.south + lower * below.south,
    north: upper * above.north + lower * below.north,
    divergence: upper * above.divergence + lower * below.divergence,
  };
}

/** The side of a dot's cell lies between two dots, and takes the mean of their mass fluxes, smoothed along it. */
export function transportAtDot(flow: Flow, k: Int, y: Int, x: Int): Transport {
  const { massU, massV } = flow;
  const u = smoothedInY(massU, k, y, x);
  const v = smoothedInX(massV, k, y, x);
  return {
    west: 0.5 * (smoothedInY(massU, k, y, x - 1) + u),
    east: 0.5 * (u + smoothedInY(massU, k, y, x + 1)),
    south: 0.5 * (smoothedInX(massV, k, y - 1, x) + v),
    north: 0.5 * (v + smoothedInX(massV, k, y + 1, x)),
    divergence: meanAtDot(flow.divergence, k, y, x),
  };
}

function smoothedInX(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y, x - 1) + 2 * a.get(k, y, x) + a.get(k, y, x + 1));
}

function smoothedInY(a: Field3, k: Int, y: Int, x: Int): number {
  return 0.25 * (a.get(k, y - 1, x) + 2 * a.get(k, y, x) + a.get(k, y + 1, x));
}

/** The slow terms other than advection: rotation, the curvature of the earth and the map, buoyancy and compression. */
import { add, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { EARTH_RADIUS, GRAVITY } from "../constants.js";
import type { Grid } from "../grid.js";
import { atInterface, inLayer, meanAtDot } from "../operators.js";
import type { Fields } from "../state.js";
import type { Air } from "./air.js";
import type { Flow } from "./flow.js";

const EARTH_CURVATURE = 1 / EARTH_RADIUS;

/** On a unit mass, along the grid's axes, m s-2. */
interface Force {
  eastward: number;
  northward: number;
}

/** At a dot. */
export function horizontalForce(grid: Const<Grid>, flow: Flow, rising: Field3, k: Int, y: Int, x: Int): Force {
  const { eCos, eSin } = grid.dot;
  const u = flow.u.get(k, y, x);
  const v = flow.v.get(k, y, x);
  const w = 0.5 * (meanAtDot(rising, k, y, x) + meanAtDot(rising, k + 1, y, x));
  const mapTurning = u * grid.mapSlopeY.get(y, x) - v * grid.mapSlopeX.get(y, x);
  const turning = grid.coriolis.get(y, x) + mapTurning;
  return {
    eastward:
      turning * v - // Coriolis force on the horizontal wind, and curvature of the map
      (eCos.get(y, x) + EARTH_CURVATURE * u) * w, // Coriolis force on the vertical wind, and curvature of the earth
    northward: (eSin.get(y, x) - EARTH_CURVATURE * v) * w - turning * u,
  };
}

/** At a cross, on interface k, m s-2. */
export function verticalForce(grid: Const<Grid>, flow: Flow, air: Air, k: Int, y: Int, x: Int): number {
  const { eCos, eSin } = grid.cross;
  const u = meanByMass(grid, flow.massU, k, y, x);
  const v = meanByMass(grid, flow.massV, k, y, x);
  return (
    GRAVITY * air.densityRatio.get(k, y, x) * atInterface(grid.levels, air.buoyancy, k, y, x) + // buoyancy
    (eCos.get(y, x) * u - eSin.get(y, x) * v) + // Coriolis force
    EARTH_CURVATURE * (u * u + v * v) // curvature of the earth
  );
}

/** The mean of p* u, which is m U, over the four dots around a cross, on interface k, divided by the cross's own p*. */
function meanByMass(grid: Const<Grid>, massFlux: Field3, k: Int, y: Int, x: Int): number {
  const upper = grid.levels.upperWeight.get(k);
  const sum = upper * cornerSum(grid, massFlux, k - 1, y, x) + (1 - upper) * cornerSum(grid, massFlux, k, y, x);
  return 0.25 * grid.cross.pStarInverse.get(y, x) * sum;
}

function cornerSum(grid: Const<Grid>, massFlux: Field3, k: Int, y: Int, x: Int): number {
  const m = grid.dot.mapFactor;
  const south = m.get(y, x) * massFlux.get(k, y, x) + m.get(y, x + 1) * massFlux.get(k, y, x + 1);
  const north = m.get(y + 1, x) * massFlux.get(k, y + 1, x) + m.get(y + 1, x + 1) * massFlux.get(k, y + 1, x + 1);
  return south + north;
}

/** The weight of cloud and rain. */
export function addWaterLoading(grid: Const<Grid>, now: Fields, tendency: Field3): void {
  const { levels } = grid;
  const { inner } = grid.cross;
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const condensate = atInterface(levels, now.clw, k, y, x) + atInterface(levels, now.rnw, k, y, x);
        add(tendency, k, y, x, -GRAVITY * condensate);
      }
    }
  }
}

/**
 * Air warms by (dp/dt) / (ρ cpm). This is the part of dp/dt that comes from moving through the pressure field,
 * given the advective tendency of p'. The local change of p' follows after the acoustic steps.
 */
export function adiabaticWarming(
  grid: Const<Grid>,
  air: Air,
  w: Field3,
  pressureAdvection: number,
  k: Int,
  y: Int,
  x: Int,
): number {
  const ascent = GRAVITY * grid.reference.density.get(k, y, x) * inLayer(w, k, y, x);
  return -air.warmingPerPascal.get(k, y, x) * (ascent + pressureAdvection);
}

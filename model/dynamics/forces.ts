/** The slow terms other than advection: rotation, the curvature of the earth and the map, buoyancy and compression. */
import { add, zeros, type Const, type Field3, type Int } from "mm5-adjoint/kernel";
import { CP_DRY, EARTH_RADIUS, GRAVITY } from "../constants.js";
import type { Grid } from "../grid.js";
import { atInterface, inLayer, meanAtDot } from "../operators.js";
import type { Fields } from "../state.js";
import type { Air } from "./air.js";

const EARTH_CURVATURE = 1 / EARTH_RADIUS;

export function addHorizontalForces(grid: Const<Grid>, now: Fields, tendency: Fields): void {
  const { inner, eCos, eSin } = grid.dot;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const u = now.u.get(k, y, x);
        const v = now.v.get(k, y, x);
        const w = 0.5 * (meanAtDot(now.w, k, y, x) + meanAtDot(now.w, k + 1, y, x));
        const f = grid.coriolis.get(y, x);
        const mapTurning = u * grid.mapSlopeY.get(y, x) - v * grid.mapSlopeX.get(y, x);
        const eastward =
          f * v - // Coriolis force on the horizontal wind
          eCos.get(y, x) * w + // and on the vertical wind
          mapTurning * v - // curvature of the map
          EARTH_CURVATURE * u * w; // curvature of the earth
        const northward =
          -f * u + // the same four terms
          eSin.get(y, x) * w -
          mapTurning * u -
          EARTH_CURVATURE * v * w;
        add(tendency.u, k, y, x, eastward);
        add(tendency.v, k, y, x, northward);
      }
    }
  }
}

export function addVerticalForces(grid: Const<Grid>, now: Fields, air: Air, tendency: Fields): void {
  const { levels } = grid;
  const { inner, eCos, eSin, ny, nx } = grid.cross;
  const buoyancy = zeros(grid.nz, ny, nx);
  findBuoyancy(grid, now, air, buoyancy);
  for (let k = 1; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const u = meanByMass(grid, now.u, k, y, x);
        const v = meanByMass(grid, now.v, k, y, x);
        const upward =
          GRAVITY * air.densityRatio.get(k, y, x) * atInterface(levels, buoyancy, k, y, x) + // buoyancy
          (eCos.get(y, x) * u - eSin.get(y, x) * v) + // Coriolis force
          EARTH_CURVATURE * (u * u + v * v); // curvature of the earth
        add(tendency.w, k, y, x, upward);
      }
    }
  }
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

/** The mean of p* a over the four dots around a cross, on interface k, divided by the cross's own p*. */
function meanByMass(grid: Const<Grid>, a: Field3, k: Int, y: Int, x: Int): number {
  const { levels } = grid;
  const { pStar } = grid.dot;
  const southWest = pStar.get(y, x) * atInterface(levels, a, k, y, x);
  const southEast = pStar.get(y, x + 1) * atInterface(levels, a, k, y, x + 1);
  const northWest = pStar.get(y + 1, x) * atInterface(levels, a, k, y + 1, x);
  const northEast = pStar.get(y + 1, x + 1) * atInterface(levels, a, k, y + 1, x + 1);
  return 0.25 * grid.cross.pStarInverse.get(y, x) * (southWest + southEast + northWest + northEast);
}

/** B = [Tv - T0 - p' / (cp ρ0)] / T. The rest of the buoyancy of p' acts in the acoustic steps. */
function findBuoyancy(grid: Const<Grid>, now: Fields, air: Air, buoyancy: Field3): void {
  const { reference } = grid;
  const { inner } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const compression = (1 / CP_DRY) * reference.densityInverse.get(k, y, x) * now.pp.get(k, y, x);
        const excess = air.virtualTemperature.get(k, y, x) - reference.temperature.get(k, y, x) - compression;
        buoyancy.set(k, y, x, excess * air.temperatureInverse.get(k, y, x));
      }
    }
  }
}

/**
 * Air warms by (dp/dt) / (ρ cpm). This adds the part of dp/dt that comes from moving through the pressure field,
 * given the advective tendency of p'. The local change of p' follows after the acoustic steps.
 */
export function addAdiabaticWarming(
  grid: Const<Grid>,
  now: Fields,
  air: Air,
  pressureAdvection: Field3,
  tendency: Field3,
): void {
  const { inner } = grid.cross;
  for (let k = 0; k < grid.nz; k++) {
    for (let y = inner.south; y < inner.north; y++) {
      for (let x = inner.west; x < inner.east; x++) {
        const ascent = GRAVITY * grid.reference.density.get(k, y, x) * inLayer(now.w, k, y, x);
        add(tendency, k, y, x, -air.warmingPerPascal.get(k, y, x) * (ascent + pressureAdvection.get(k, y, x)));
      }
    }
  }
}

/** Lays a grid on the earth. */
import { EARTH_ROTATION } from "../../model/constants.js";
import type { Domain, Field } from "./case.js";
import { field2 } from "./fields.js";
import { projectedMap, RADIANS } from "./projection.js";
import { referencePressure } from "./reference-state.js";

export type Grid = Pick<Domain, "ny" | "nx" | "spacing" | "projection" | "offset">;

/** Where the columns and rows of one kind of point lie on the projection's plane, m. */
export function planeAxes({ ny, nx, spacing, offset }: Grid, points: "dot" | "cross"): Record<"x" | "y", Float64Array> {
  const axis = (dots: number, middle: number): Float64Array => {
    const length = points === "dot" ? dots : dots - 1;
    return Float64Array.from({ length }, (_, n) => middle + (n - (length - 1) / 2) * spacing);
  };
  return { x: axis(nx, offset.x), y: axis(ny, offset.y) };
}

export function makeDomain(
  grid: Grid,
  { sigma, reference }: Pick<Domain, "sigma" | "reference">,
  terrain: Field,
): Domain {
  const [dot, cross] = [locate(grid, "dot"), locate(grid, "cross")];
  return {
    ...grid,
    nz: sigma.length - 1,
    sigma,
    reference,
    terrain,
    pStar: field2(terrain.shape, (y, x) => referencePressure(reference, terrain.get(y, x)) - reference.topPressure),
    mapFactorCross: cross.mapFactor,
    mapFactorDot: dot.mapFactor,
    coriolis: field2(dot.latitude.shape, (y, x) => 2 * EARTH_ROTATION * Math.sin(dot.latitude.get(y, x) * RADIANS)),
    latitudeCross: cross.latitude,
    longitudeCross: cross.longitude,
    latitudeDot: dot.latitude,
    longitudeDot: dot.longitude,
  };
}

export function locate(grid: Grid, points: "dot" | "cross"): Record<"latitude" | "longitude" | "mapFactor", Field> {
  const map = projectedMap(grid.projection);
  const axes = planeAxes(grid, points);
  const shape = [axes.y.length, axes.x.length];
  const latitude = field2(shape, (y, x) => map.toSphere(axes.x[x], axes.y[y]).latitude);
  return {
    latitude,
    longitude: field2(shape, (y, x) => map.toSphere(axes.x[x], axes.y[y]).longitude),
    mapFactor: field2(shape, (y, x) => map.mapFactor(latitude.get(y, x))),
  };
}

/** Finds the row and column, with fractions, at which a place lies among one kind of point. */
export function gridPosition(grid: Grid, points: "dot" | "cross"): (latitude: number, longitude: number) => number[] {
  const [{ toPlane }, axes] = [projectedMap(grid.projection), planeAxes(grid, points)];
  return (latitude, longitude) => {
    const { x, y } = toPlane(latitude, longitude);
    return [(y - axes.y[0]) / grid.spacing, (x - axes.x[0]) / grid.spacing];
  };
}

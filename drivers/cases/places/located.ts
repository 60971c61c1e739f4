import { clamp } from "../../common/numbers.js";
import type { Domain } from "../case.js";
import { planeAxes } from "../domain.js";

/** A point in MM5's indices: from 1, with i north, j east and k down. */
export interface Place {
  i: number;
  j: number;
  /** Absent on a field without levels. */
  k?: number;
  latitude: number;
  longitude: number;
}

/** Where element `index` of a field of this shape lies. */
export function placeOf(domain: Domain, shape: number[], index: number): Place {
  const [ny, nx] = shape.slice(-2);
  const [y, x] = [Math.floor(index / nx) % ny, index % nx];
  const atDots = ny === domain.ny;
  return {
    i: y + 1,
    j: x + 1,
    ...(shape.length > 2 && { k: Math.floor(index / (ny * nx)) + 1 }),
    latitude: (atDots ? domain.latitudeDot : domain.latitudeCross).get(y, x),
    longitude: (atDots ? domain.longitudeDot : domain.longitudeCross).get(y, x),
  };
}

export function formatPlace({ i, j, k, latitude, longitude }: Place): string {
  const degrees = (angle: number, sides: string): string => `${Math.abs(angle).toFixed(1)}°${sides[Number(angle < 0)]}`;
  return `i=${i}, j=${j}${k ? `, k=${k}` : ""} (${degrees(latitude, "NS")} ${degrees(longitude, "EW")})`;
}

/** Finds the cross (y, x) nearest to a point of the map's plane. */
export function nearestCross(domain: Domain): (point: { x: number; y: number }) => [y: number, x: number] {
  const axes = planeAxes(domain, "cross");
  const index = (axis: Float64Array, position: number): number =>
    clamp(Math.round((position - axis[0]) / domain.spacing), 0, axis.length - 1);
  return ({ x, y }) => [index(axes.y, y), index(axes.x, x)];
}

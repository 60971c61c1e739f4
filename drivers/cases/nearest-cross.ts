import { clamp } from "../common/numbers.js";
import type { Domain } from "./case.js";
import { planeAxes } from "./domain.js";

/** Finds the cross (y, x) nearest to a point of the map's plane. */
export function nearestCross(domain: Domain): (point: { x: number; y: number }) => [y: number, x: number] {
  const axes = planeAxes(domain, "cross");
  const index = (axis: Float64Array, position: number): number =>
    clamp(Math.round((position - axis[0]) / domain.spacing), 0, axis.length - 1);
  return ({ x, y }) => [index(axes.y, y), index(axes.x, x)];
}

import type { Domain } from "../cases/case.js";
import { layerMidpoints } from "../cases/fields.js";
import { minIndex } from "d3-array";

/** The layers that reports show: nearest the ground, the middle troposphere and the jet. */
export function shownLayers({ sigma }: Domain): { k: number; label: string }[] {
  const midpoints = layerMidpoints(sigma);
  const nearest = [1, 0.46, 0.24].map((wanted) => minIndex(midpoints, (value) => Math.abs(value - wanted)));
  return [...new Set(nearest)].map((k) => ({ k, label: `σ = ${Number(midpoints[k].toFixed(3))}` }));
}

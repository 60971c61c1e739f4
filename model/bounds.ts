/**
 * Bounds on which the state can really sit, as cloud sits on zero. There these have the derivative of the bound, where
 * `Math.max` and `Math.min` would let half of a perturbation through. A NaN in `x` is kept.
 */

export function atLeast(x: number, bound: number): number {
  return x <= bound ? bound : x;
}

export function atMost(x: number, bound: number): number {
  return x >= bound ? bound : x;
}

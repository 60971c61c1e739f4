import type { Const, Int } from "mm5-adjoint/kernel";
import type { BoundarySeries, Clock } from "../state.js";

/** The driving value at point i of the frame, a number of steps after time level n. */
export function drivingValue(clock: Const<Clock>, series: BoundarySeries, steps: Int, k: Int, i: Int): number {
  const seconds = clock.elapsed + steps * clock.timeStep;
  return series.value.get(clock.interval, k, i) + seconds * series.tendency.get(clock.interval, k, i);
}

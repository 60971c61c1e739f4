/** The binomial schedule by which a run is retraced from a few stored states (Griewank 1992). */
import { checkpointStride } from "../../ad-transform/runtime/index.js";

/** The times to store on the way from a stored time to `target`, which is the next to be reversed, with `free` slots. */
export function checkpointsBetween(stored: number, target: number, free: number): number[] {
  const times: number[] = [];
  for (let time = stored; time < target && times.length < free;) {
    time += checkpointStride(target + 1 - time, free + 1 - times.length);
    times.push(time);
  }
  return times;
}

/**
 * The steps that the first backward sweep runs again. With c slots, l steps are reversed by r l - β(c + 1, r - 1)
 * forward ones, where β(c, r) = (c + r)! / (c! r!) and r is the least with β(c, r) ≥ l.
 * The recording has done those up to its last checkpoint.
 */
export function repeatedSteps(steps: number, slots: number): number {
  if (steps <= slots) return 0;
  let [repetitions, reach, saved] = [0, 1, 0];
  while (reach < steps) {
    saved += reach;
    repetitions++;
    reach = (reach * (slots + repetitions)) / repetitions;
  }
  return repetitions * steps - saved - (checkpointsBetween(0, steps - 1, slots - 1).at(-1) ?? 0);
}

/** Wall-clock times, in seconds. */

export function secondsOf(action: () => unknown): number {
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

/** The least that a measurement takes of each. */
export interface Effort {
  rounds: number;
  seconds: number;
}

/** The best time of each action. They take turns, so that a busy spell of the machine slows all alike. */
export function bestTimes(actions: (() => unknown)[], { rounds, seconds }: Effort): number[] {
  const best = actions.map(() => Infinity);
  const end = performance.now() + 1000 * seconds;
  for (let round = 0; round < rounds || performance.now() < end; round++) {
    actions.forEach((action, i) => (best[i] = Math.min(best[i], secondsOf(action))));
  }
  return best;
}

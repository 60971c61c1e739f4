/** Times in seconds, by the wall clock unless they say otherwise. */

/** What this process has used so far. Other work on the machine changes it less than it does the wall clock. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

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

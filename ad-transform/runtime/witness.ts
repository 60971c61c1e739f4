/** Records which way each switch of a run goes, so that two runs can be compared. */

/** For each source location, the outcomes at each combination of the enclosing loops' counters, as a hash. */
export type Testimony = Map<string, Map<number, number>>;

let listening: Testimony | undefined;

const mixed = (hash: number, value: number): number => Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + value;

/** `witness(outcome, ...counters, site)` is the outcome. */
export function witness<T extends number | boolean>(outcome: T, ...rest: (number | string)[]): T {
  if (!listening) return outcome;
  const site = rest.pop() as string;
  let outcomes = listening.get(site);
  if (!outcomes) listening.set(site, (outcomes = new Map()));
  const point = (rest as number[]).reduce((key, counter) => (key * 8191 + counter + 1) % 1099511627689, 0);
  outcomes.set(point, mixed(outcomes.get(point) ?? 1, Number(outcome)) | 0);
  return outcome;
}

export function listenTo(run: () => void): Testimony {
  const testimony: Testimony = (listening = new Map());
  try {
    run();
  } finally {
    listening = undefined;
  }
  return testimony;
}

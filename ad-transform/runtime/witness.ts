/** The one hook of instrumented code, through which the checks watch a run and steer it. */

/** Sees the value at the probe `id`, and gives the one with which the run goes on. */
export type Listener = (value: number | boolean, id: number, context: unknown[]) => number | boolean;

let listener: Listener | undefined;

export function witness<T extends number | boolean>(value: T, id: number, ...context: unknown[]): T {
  return listener ? (listener(value, id, context) as T) : value;
}

export function listening<T>(to: Listener, run: () => T): T {
  const outer = listener;
  listener = to;
  try {
    return run();
  } finally {
    listener = outer;
  }
}

import { setImmediate as nextTurn } from "node:timers/promises";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Runs `work` with Ctrl-C and SIGTERM held back. It asks, whenever it can stop cleanly, whether one has come. */
export async function interruptibly<T>(work: (isInterrupted: () => Promise<boolean>) => Promise<T>): Promise<T> {
  let received = false;
  const note = (): void => void (received = true);
  for (const signal of SIGNALS) process.on(signal, note);
  try {
    return await work(async () => {
      // The event loop polls for signals once in each turn, and may have done so already in this one.
      await nextTurn();
      await nextTurn();
      return received;
    });
  } finally {
    for (const signal of SIGNALS) process.off(signal, note);
  }
}

/** Measures what the JavaScript back end puts on its tape. */
import { tape } from "../../../ad-transform/runtime/tape.js";

export interface Traffic {
  /** The values that were ever put on the tape. */
  written: number;
  /** The most that it held at once. */
  peak: number;
  /** Those that it still held at the end. */
  left: number;
}

export function trafficOf(run: () => void): Traffic {
  const bottom = tape["top"];
  let [top, written, peak] = [bottom, 0, 0];
  const set = (next: number): void => {
    written += Math.max(next - top, 0);
    peak = Math.max(peak, next - bottom);
    top = next;
  };
  Object.defineProperty(tape, "top", { get: () => top, set, configurable: true });
  try {
    run();
  } finally {
    Object.defineProperty(tape, "top", { value: bottom, writable: true });
  }
  return { written, peak, left: top - bottom };
}

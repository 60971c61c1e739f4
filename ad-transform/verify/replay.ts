/** Runs instrumented code along the branches of an earlier run. That is the function whose derivative L is. */
import type { Probe } from "../optimize/instrument.js";
import { listening } from "../runtime/witness.js";

const CHUNK = 1 << 16;

export interface Replayed<T> {
  result: T;
  /** For each probe, how often its value would have been another. */
  changes: Map<Probe, number>;
}

export class Recording {
  private readonly chunks: Float64Array[] = [];

  constructor(
    private readonly probes: readonly Probe[],
    run: () => unknown,
  ) {
    let position = 0;
    listening((value) => {
      if (position % CHUNK === 0) this.chunks.push(new Float64Array(CHUNK));
      this.chunks[this.chunks.length - 1][position++ % CHUNK] = Number(value);
      return value;
    }, run);
  }

  /** Every switch goes as it did, and so the probes are met in the same order. */
  replay<T>(run: () => T, holdsStops: boolean): Replayed<T> {
    const changes = new Map<Probe, number>();
    let position = 0;
    const result = listening((value, id) => {
      const recorded = this.chunks[Math.floor(position / CHUNK)][position++ % CHUNK];
      if (recorded === Number(value)) return value;
      const probe = this.probes[id];
      changes.set(probe, (changes.get(probe) ?? 0) + 1);
      if (probe.kind === "stopGradient" && !holdsStops) return value;
      return typeof value === "boolean" ? recorded !== 0 : recorded;
    }, run);
    return { result, changes };
  }
}

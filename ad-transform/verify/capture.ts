/** Takes the arguments of routines from a real run. */
import type { Routine } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { callWatcher, usedArguments } from "../optimize/instrument.js";
import { listening } from "../runtime/witness.js";
import { build, type Built } from "./program.js";
import { copyOf, type Value, type Values } from "./values.js";

export class Capture {
  private constructor(
    private readonly routines: Routine[],
    /** The entry points' basic state, on js. */
    readonly built: Built,
  ) {}

  static async of(entries: Routine[], routines: Routine[]): Promise<Capture> {
    return new Capture(routines, await build(entries.map(callWatcher(routines)), { backend: "js", forms: ["M"] }));
  }

  /**
   * For each of `wanted` that `run` reaches in `built`, the arguments of up to `most` calls: that in which it computes
   * the most, and then others from there down to the least. `run` must do the same each time, for the first run finds
   * those calls, so that the second need copy no other's.
   */
  samplesIn(run: () => void, wanted: Routine[], most: number): Map<Routine, Values[]> {
    const works = this.routines.map((routine): number[] | undefined => (wanted.includes(routine) ? [] : undefined));
    listening((work, index) => (work !== -1 && works[index]?.push(Number(work)), work), run);
    const chosen = works.map((each = []) => {
      const busiestFirst = [...each.keys()].reverse().sort((a, b) => each[b] - each[a]);
      const count = Math.min(most, each.length);
      return Array.from({ length: count }, (_, n) => busiestFirst[Math.floor((n * each.length) / count)]);
    });

    const samples = new Map<Routine, Values[]>();
    const calls = this.routines.map(() => 0);
    listening((work, index, given) => {
      const place = work === -1 ? chosen[index].indexOf(calls[index]++) : -1;
      if (place < 0) return work;
      const routine = this.routines[index];
      const values = new Map(usedArguments(routine).map((leaf, at) => [leaf, copyOf(given[at] as Value)]));
      cached(samples, routine, (): Values[] => [])[place] = values;
      return work;
    }, run);
    return samples;
  }

  /** The busiest call of each routine that is reached. */
  callsIn(run: () => void): Map<Routine, Values> {
    return new Map([...this.samplesIn(run, this.routines, 1)].map(([routine, [values]]) => [routine, values]));
  }
}

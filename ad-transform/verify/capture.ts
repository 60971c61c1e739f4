/** Takes the arguments of routines from a real run. */
import type { Routine } from "../ir/nodes.js";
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
   * For each routine that `run` reaches in `built`, the arguments of the call in which it computes the most. It is run
   * twice, and must do the same both times: the first finds that call, so that the second need copy no other's.
   */
  callsIn(run: () => void): Map<Routine, Values> {
    const { routines } = this;
    const tallies = routines.map(() => ({ calls: 0, busiest: 0, work: -1 }));
    listening((work, index) => {
      const tally = tallies[index];
      if (work === -1) tally.calls++;
      else if (Number(work) >= tally.work) [tally.busiest, tally.work] = [tally.calls, Number(work)];
      return work;
    }, run);

    const captured = new Map<Routine, Values>();
    listening((work, index, given) => {
      if (work !== -1 || --tallies[index].busiest !== 0) return work;
      const leaves = usedArguments(routines[index]);
      captured.set(routines[index], new Map(leaves.map((leaf, at) => [leaf, copyOf(given[at] as Value)])));
      return work;
    }, run);
    return captured;
  }
}

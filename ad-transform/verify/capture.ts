/** Takes the arguments of routines from a real run. */
import type { Routine } from "../ir/nodes.js";
import { callWatcher, usedArguments } from "../optimize/instrument.js";
import { listening } from "../runtime/witness.js";
import { build, type Built } from "./program.js";
import { copyOf, type Value, type Values } from "./values.js";

/** Sets up a run of the entry points' basic state, which must do the same each time that it is called. */
type Scenario = (built: Built) => () => void;

/**
 * For each of `routines` that the scenario reaches, the arguments of the call in which it computes the most.
 * A first run finds that call, so that the second need copy no other's.
 */
export async function captureCalls(
  entries: Routine[],
  routines: Routine[],
  scenario: Scenario,
): Promise<Map<Routine, Values>> {
  const run = scenario(await build(entries.map(callWatcher(routines)), { backend: "js", forms: ["M"] }));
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

/** From source files to the routines of every family, ready to be printed. */
import { adjointOfEntry } from "./derive/adjoint/entry.js";
import { Differentiation } from "./derive/instances.js";
import { tangentOf } from "./derive/tangent.js";
import { Faults, refuse } from "./diagnostics.js";
import { lowerFiles } from "./frontend/program.js";
import { startOf } from "./frontend/sites.js";
import type { Routine } from "./ir/nodes.js";
import { throughCalls } from "./ir/program.js";
import { duplicateMerger } from "./optimize/duplicates.js";
import { dropLastStores } from "./optimize/last-stores.js";
import { normalize, tidyCalls, withoutMarks } from "./optimize/pipeline.js";
import { insertReleases } from "./optimize/releases.js";
import { addTraps, trapSubscripts } from "./optimize/traps.js";

export interface CompileOptions {
  /** Trap out-of-range subscripts and the first NaN, naming the source line. */
  checked?: boolean;
  /** Also generate `LAf`, the tangent linear of each adjoint, which gives Hessian-vector products. */
  secondOrder?: boolean;
}

/** Collects a fault, and treats an exhausted stack as one: the input was within each limit, but not all at once. */
function attemptOn<T>(faults: Faults, { name, site }: Pick<Routine, "name" | "site">, work: () => T): T | undefined {
  return faults.attempt(() => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
      return refuse(site, `${name} is too deeply nested or too large`, "Split it into smaller functions.");
    }
  });
}

/** The last passes, for the routines of one output. */
export function finisher({ checked }: { checked?: boolean | "subscripts" }): (routine: Routine) => Routine {
  const merged = duplicateMerger();
  const complete = throughCalls((routine) =>
    merged({ ...routine, body: insertReleases(dropLastStores(routine.body)) }),
  );
  const trapped = checked === "subscripts" ? trapSubscripts : addTraps;
  return (routine) => complete(checked ? trapped(withoutMarks(routine)) : withoutMarks(routine));
}

export interface Compiled {
  /** The exported functions, normalised. */
  sources: Routine[];
  /** M, L and A of each. */
  entries: Routine[];
  /** Every source file that was read. */
  files: string[];
}

/** Throws a `SubsetError` that lists every fault. */
export function compile(inputs: string[], options: CompileOptions): Compiled {
  const faults = new Faults();
  const whole = { name: "the code", site: startOf(inputs[0]) };
  const lowered = attemptOn(faults, whole, () => lowerFiles(inputs, faults, options.secondOrder)) ?? [];
  const [first, second] = [new Differentiation("first"), new Differentiation("second")];
  const readyToPrint = finisher(options);
  const compiled: Compiled = { sources: [], entries: [], files: faults.files };
  for (const entry of lowered) {
    attemptOn(faults, entry, () => {
      const source = normalize(entry);
      const instance = first.ofEntry(source);
      const family = [source, tangentOf(instance), adjointOfEntry(instance)];
      if (options.secondOrder) family.push(tangentOf(second.ofEntry(tidyCalls(family[2]))));
      compiled.sources.push(source);
      compiled.entries.push(...family.map(readyToPrint));
    });
  }
  faults.throwIfAny();
  return compiled;
}

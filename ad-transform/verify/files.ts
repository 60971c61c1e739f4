/** Tests the functions of a user's files. */
import type { Routine } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { hasRule, identityOf } from "../optimize/instrument.js";
import { ArgumentError } from "../runtime/arguments.js";
import { KernelError } from "../runtime/functions.js";
import { Capture } from "./capture.js";
import { inventArguments } from "./invent.js";
import { build, readEntries, type Built } from "./program.js";
import { requireRules, routinesOf, runnerOn, testCalls, type RoutineOptions, type Verification } from "./routines.js";
import { copiesOf, fromArguments, type Values } from "./values.js";

export interface VerifyOptions extends RoutineOptions {
  /** The arguments of one call, by the exported function's name. Any other function's are made up. */
  arguments?: Record<string, readonly unknown[]>;
  /** The extent of the arrays that are made up. */
  size?: number;
  /** Also test each function that the exported ones call. Those with custom rules always are. */
  routines?: boolean;
}

function requireValid(entries: Routine[], { arguments: given = {}, size, simplified }: VerifyOptions): void {
  if (size !== undefined && !(Number.isSafeInteger(size) && size > 0))
    throw new ArgumentError(`The size must be a whole number above 0, not ${size}.`);
  for (const [name, list] of Object.entries(given)) {
    if (!entries.some((entry) => entry.name === name))
      throw new ArgumentError(`There are arguments for ${name}, but no such function is exported.`);
    if (!Array.isArray(list)) throw new ArgumentError(`The arguments of ${name} must be an array.`);
  }
  requireRules(entries, simplified);
}

/** For each routine, arguments on which it meets no trap, or else the trap. */
async function findArguments(routines: Routine[], options: VerifyOptions): Promise<Map<Routine, Values | string>> {
  const calls = new Map<Routine, Values | string>();
  if (routines.length === 0) return calls;
  const supplied = new Map(Object.entries(options.arguments ?? {}));
  const builds = new Map<boolean, Promise<Built>>();
  for (const [index, routine] of routines.entries()) {
    const given = routine.entry ? supplied.get(routine.name) : undefined;
    // The user's own arguments may hold a NaN that the function passes over.
    const built = await cached(builds, !given, () =>
      build(routines, { backend: "js", forms: ["M"], checked: !given || "subscripts" }),
    );
    const run = (values: Values): void => runnerOn(built, index)("M", values);
    try {
      const values = given ? fromArguments(built.forms[index].M, given) : inventArguments(routine, run, options.size);
      run(copiesOf(values));
      calls.set(routine, values);
    } catch (error) {
      if (!(error instanceof KernelError)) throw error;
      calls.set(
        routine,
        `${error.message}${given ? "" : ". No made-up arguments avoid a trap: mend the code, or give your own"}`,
      );
    }
  }
  return calls;
}

/** Runs the Taylor and dot-product tests on every function that the files export, and on every custom rule. */
export async function verify(files: string[], options: VerifyOptions = {}): Promise<Verification> {
  const entries = readEntries(files);
  requireValid(entries, options);
  const calls = await findArguments(entries, options);

  const exported = new Set(entries.map(identityOf));
  const helpers = routinesOf(entries).filter(
    (each) => !exported.has(identityOf(each)) && (options.routines || hasRule(each)),
  );
  const capture = helpers.length > 0 ? await Capture.of(entries, helpers) : undefined;
  const captured =
    capture?.callsIn(() => {
      for (const [index, given] of [...calls.values()].entries())
        if (typeof given !== "string") runnerOn(capture.built, index)("M", copiesOf(given));
    }) ?? new Map<Routine, Values>();
  const unreached = await findArguments(
    helpers.filter((each) => !captured.has(each)),
    options,
  );
  return testCalls(new Map([...captured, ...unreached, ...calls]), { ...options, trapped: true });
}

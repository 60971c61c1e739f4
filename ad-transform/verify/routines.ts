/** Tests the routines of a program one by one. */
import { describeSite, SubsetError } from "../diagnostics.js";
import { calleesOf } from "../emit/modules.js";
import type { Routine, Site } from "../ir/nodes.js";
import { isOpaque, routinesFrom } from "../ir/program.js";
import { identityOf, rulesIn } from "../optimize/instrument.js";
import { ArgumentError } from "../runtime/arguments.js";
import type { Backend, LoadOptions } from "../runtime/backend.js";
import { KernelError } from "../runtime/functions.js";
import { callAsFunction, type Runner } from "./call-subject.js";
import type { DotProductOptions } from "./dot-product.js";
import { examine } from "./examine.js";
import type { Findings } from "./findings.js";
import { build, requireDifferentiable, type Built } from "./program.js";
import { copiesOf, invoke, type Values } from "./values.js";

export interface RoutineOptions extends LoadOptions {
  /** The names of the custom rules that are meant to differ from the true derivative. */
  simplified?: readonly string[];
}

export interface TestedRoutine extends Findings {
  name: string;
  site: Site;
  /** It failed, and no routine below it did. */
  innermost: boolean;
}

interface UntestedRoutine {
  name: string;
  site: Site;
  reason: string;
  /** Whether that fails the check. */
  fails: boolean;
}

export interface Verification {
  passed: boolean;
  /** The back end that was really used. */
  backend: Backend;
  tested: TestedRoutine[];
  untested: UntestedRoutine[];
}

/** Every routine once, callees first. A function that is spelt out within a rule goes by the rule. */
export function routinesOf(entries: Routine[]): Routine[] {
  const all = routinesFrom(entries, isOpaque);
  const namesakes = all.flatMap((caller) =>
    [...calleesOf(caller)].filter(
      ({ name, module, rule }) => name === caller.name && module === caller.module && !rule,
    ),
  );
  const distinct = new Map<string, Routine>();
  for (const routine of all)
    if (!namesakes.includes(routine) && !distinct.has(identityOf(routine))) distinct.set(identityOf(routine), routine);
  return [...distinct.values()];
}

export function requireRules(entries: Routine[], names: readonly string[] = []): void {
  const known = rulesIn(entries).map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new ArgumentError(`There is no custom rule called ${unknown}.`);
}

export function runnerOn({ loaded, forms }: Built, index: number): Runner {
  return (form, basic, derivatives) => invoke(loaded, forms[index][form], basic, derivatives);
}

/** The user's own code runs with traps first, so that native code never meets a subscript out of range. */
function guarded(run: Runner, trapped: Runner, routine: Routine): Runner {
  const hasOwnAdjoint = rulesIn([routine]).some(({ rule }) => rule);
  return (form, basic, derivatives) => {
    if (form === "M" || hasOwnAdjoint) trapped(form, copiesOf(basic), derivatives && copiesOf(derivatives));
    run(form, basic, derivatives);
  };
}

export function refusalOf(routine: Routine): string | undefined {
  try {
    requireDifferentiable(routine);
    return undefined;
  } catch (error) {
    if (!(error instanceof SubsetError)) throw error;
    return error.diagnostics.map((each) => `${describeSite(each)}: ${each.message}`).join("; ");
  }
}

/** Those that call none of the others. */
function innermostOf(routines: Routine[]): Routine[] {
  const among = new Set(routines.map(identityOf));
  return routines.filter((routine) =>
    routinesFrom([routine]).every((each) => identityOf(each) === identityOf(routine) || !among.has(identityOf(each))),
  );
}

/** Tests each routine on its arguments. Where a text stands for them, it says why there are none. */
export async function testCalls(
  calls: Map<Routine, Values | string>,
  options: RoutineOptions & DotProductOptions & { trapped: boolean },
): Promise<Verification> {
  const untested: UntestedRoutine[] = [];
  const skip = ({ name, site }: Routine, reason: string, fails = false): unknown =>
    untested.push({ name, site, reason, fails });
  const routines: Routine[] = [];
  for (const [routine, given] of calls) {
    const obstacle = typeof given === "string" ? given : routine.entry ? undefined : refusalOf(routine);
    if (obstacle) skip(routine, obstacle, routine.entry);
    else routines.push(routine);
  }
  if (routines.length === 0) return { passed: false, backend: options.backend ?? "native", tested: [], untested };

  const built = await build(routines, options);
  const { backend } = built.loaded;
  const traps =
    (options.trapped || backend === "native") && (await build(routines, { backend: "js", checked: "subscripts" }));
  const findings = new Map<Routine, Findings>();
  for (const [index, routine] of routines.entries()) {
    const given = calls.get(routine) as Values;
    const run = traps ? guarded(runnerOn(built, index), runnerOn(traps, index), routine) : runnerOn(built, index);
    try {
      const subject = callAsFunction(routine, given, run);
      if (subject.inputs.length === 0 || subject.outputs.length === 0) {
        skip(routine, "it has no active input or no active output");
        continue;
      }
      const subjectOn = (other: Built): typeof subject => callAsFunction(routine, given, runnerOn(other, 0));
      findings.set(
        routine,
        await examine(subject, () => ({ entries: [routine], subjectOn, simplified: options.simplified }), options),
      );
    } catch (error) {
      if (!(error instanceof KernelError)) throw error;
      skip(routine, error.message, true);
    }
  }

  const failed = [...findings].flatMap(([routine, { passed }]) => (passed ? [] : [routine]));
  const innermost = innermostOf(failed);
  const tested = [...findings].map(([routine, found]) => {
    return { name: routine.name, site: routine.site, ...found, innermost: innermost.includes(routine) };
  });
  return {
    passed: tested.length > 0 && failed.length === 0 && !untested.some(({ fails }) => fails),
    backend,
    tested,
    untested,
  };
}

/** Reads source files, and builds any of their routines as entry points. */
import { callOf } from "../analysis/effects.js";
import { finisher } from "../compile.js";
import { adjointOfEntry } from "../derive/adjoint/entry.js";
import { Differentiation } from "../derive/instances.js";
import { tangentOf } from "../derive/tangent.js";
import { Faults } from "../diagnostics.js";
import { lowerFiles } from "../frontend/program.js";
import { resolveInputs } from "../generate.js";
import { reference } from "../ir/expressions.js";
import type { Expression, Routine, Variable } from "../ir/nodes.js";
import { leafVariables } from "../ir/statements.js";
import { loadRoutines, type LoadedRoutines } from "../load.js";
import { normalize } from "../optimize/pipeline.js";
import type { LoadOptions } from "../runtime/backend.js";

export type Form = "M" | "L" | "A";

export interface Built {
  loaded: LoadedRoutines;
  /** For each routine, the forms that were asked for. */
  forms: Record<Form, Routine>[];
}

interface BuildOptions extends LoadOptions {
  /** Default: all three. */
  forms?: readonly Form[];
  checked?: boolean | "subscripts";
  /** A pass over each form, before the last passes. */
  instrument?: (routine: Routine) => Routine;
}

/** The exported functions, as the front end gives them. Throws a `SubsetError` that lists every fault. */
export function readEntries(files: string[]): Routine[] {
  const faults = new Faults();
  const entries = lowerFiles(resolveInputs(files), faults);
  faults.throwIfAny();
  return entries;
}

/** A custom rule takes effect at a call, so a routine that has one is called by its entry point. */
function asEntry(routine: Routine): Routine {
  const passedOn = leafVariables(routine).map((leaf): [Variable, Expression] => [leaf, reference(leaf)]);
  return { ...routine, entry: true, rule: undefined, body: routine.rule ? [callOf(routine, passedOn)] : routine.body };
}

/** Throws a `SubsetError` if the routine cannot be differentiated as its declaration says. */
export function requireDifferentiable(routine: Routine): void {
  new Differentiation("first").ofEntry(normalize(asEntry(routine)));
}

export async function build(routines: Routine[], options: BuildOptions): Promise<Built> {
  const { forms: wanted = ["M", "L", "A"], instrument = (routine) => routine } = options;
  const [faults, differentiation, readyToPrint] = [new Faults(), new Differentiation("first"), finisher(options)];
  const derive = {
    M: (source: Routine) => source,
    L: (source: Routine) => tangentOf(differentiation.ofEntry(source)),
    A: (source: Routine) => adjointOfEntry(differentiation.ofEntry(source)),
  };
  const forms = routines.map((routine) =>
    faults.attempt(() => {
      const source = normalize(asEntry(routine));
      return Object.fromEntries(wanted.map((form) => [form, readyToPrint(instrument(derive[form](source)))]));
    }),
  ) as Built["forms"];
  faults.throwIfAny();
  const entries = forms.flatMap((each) => Object.values(each));
  return { forms, loaded: await loadRoutines(entries, process.cwd(), options) };
}

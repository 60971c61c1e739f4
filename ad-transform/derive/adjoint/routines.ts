/** Whole adjoint routines: an entry point runs both sweeps, and a routine that it calls is split into the two. */
import { effectsOfBlock, effectsOfRoutine } from "../../analysis/effects.js";
import { reference } from "../../ir/expressions.js";
import type { Expression, Parameter, Routine, Statement, Variable } from "../../ir/nodes.js";
import { cached, memoized } from "../../ir/sets.js";
import { declare, isEmpty, rewriteExpressions, substitute } from "../../ir/statements.js";
import { removeDeadCode } from "../../optimize/dead-code.js";
import { keyOfSet, type Instance } from "../instances.js";
import { reversalOf, type Reversal } from "./reversal.js";
import { SweepWriter } from "./sweeps.js";

interface SplitRoutines {
  forward: Routine;
  backward: Routine;
}

/** Gives a backward sweep its signature. A result's adjoint comes in as a last argument, which is only read. */
function adjointRoutine(instance: Instance, body: Statement[]): Routine {
  const prologue: Statement[] = [];
  const copies = new Map<Variable, Expression>();
  const parameters = instance.routine.parameters.flatMap((parameter): Parameter[] => {
    const adjoint = instance.shadowParameter(parameter);
    if (parameter.role !== "result") {
      const isScalar = parameter.shape.kind === "leaf" && !parameter.shape.array;
      const role = isScalar && instance.routine.entry ? "updated" : "argument";
      return adjoint ? [instance.basicParameter(parameter), { ...adjoint, role }] : [parameter];
    }
    for (const { variable } of parameter.leaves) prologue.push(declare(variable));
    if (!adjoint) return [];
    for (const { variable } of adjoint.leaves) {
      const copy = { ...variable };
      prologue.push(declare(copy, reference(variable)));
      copies.set(variable, reference(copy));
    }
    return [{ ...adjoint, name: "result", role: "argument" }];
  });
  const { routine, active } = instance;
  return { ...routine, family: "A", parameters, basicState: active, body: [...prologue, ...substitute(body, copies)] };
}

const variants = memoized<Reversal, Map<string, SplitRoutines>>(() => new Map());

/** `outputs` are read after the forward sweep; `required` are as before it once the backward sweep has run. */
export function splitRoutines(
  reversal: Reversal,
  outputs: ReadonlySet<Variable>,
  required: ReadonlySet<Variable>,
): SplitRoutines {
  return cached(variants(reversal), `${keyOfSet(outputs)}|${keyOfSet(required)}`, () => {
    const { instance } = reversal;
    const { routine, active } = instance;
    const sweeps = new SweepWriter(reversal, reversal.liveness(outputs)).apart(
      reversal.body,
      new Set(required),
      "tape",
    );

    const recordsNothing =
      !effectsOfBlock(sweeps.forward).usesTape && outputs.size === effectsOfRoutine(routine).writes.size;
    const recording: Routine = {
      ...routine,
      family: "A",
      basicState: active,
      prefix: "R",
      doc: `Runs ${routine.name} and records what its adjoint will need.`,
      parameters: routine.parameters.map((parameter) => instance.basicParameter(parameter)),
      body: sweeps.forward,
    };

    // Extents are taken from the adjoints, so that the caller need not keep an array for their sake.
    const backward = rewriteExpressions(sweeps.backward, (node) =>
      node.kind === "extent" && instance.parameters.has(node.variable)
        ? { ...node, variable: instance.differentiation.shadowOf(node.variable) }
        : node,
    );
    return {
      forward: recordsNothing ? routine : removeDeadCode(recording),
      backward: removeDeadCode(adjointRoutine(instance, backward)),
    };
  });
}

function headed(heading: string, block: Statement[]): Statement[] {
  const [first, ...rest] = block;
  if (first?.kind === "comment") return [{ kind: "comment", text: `${heading}\n${first.text}` }, ...rest];
  return [{ kind: "comment", text: heading }, ...block];
}

export function adjointOfEntry(instance: Instance): Routine {
  const reversal = reversalOf(instance);
  const { forward, backward } = new SweepWriter(reversal, reversal.liveness(new Set())).together(
    reversal.body,
    new Set(),
  );
  const works = !isEmpty(forward.filter((statement) => statement.kind !== "declare" && statement.kind !== "allocate"));
  const sweeps = works
    ? [...headed("Forward sweep.", forward), ...headed("Backward sweep.", backward)]
    : [...forward, ...backward];
  const adjoint = adjointRoutine(instance, sweeps);
  return removeDeadCode(
    adjoint,
    [...effectsOfRoutine(adjoint).writes].filter((variable) => variable.derivativeOf),
  );
}

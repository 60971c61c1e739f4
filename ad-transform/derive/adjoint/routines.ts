/** Makes routines of sweeps. A routine that is called is split in two: one records, and the other goes back. */
import { effectsOfBlock, effectsOfRoutine } from "../../analysis/effects.js";
import { reference } from "../../ir/expressions.js";
import type { Expression, Parameter, Routine, Statement, Variable } from "../../ir/nodes.js";
import { declare, rewriteExpressions, substitute } from "../../ir/statements.js";
import { removeDeadCode } from "../../optimize/dead-code.js";
import type { Instance } from "../instances.js";
import type { Sweeps } from "./saves.js";

export interface SplitRoutines {
  forward: Routine;
  backward: Routine;
}

/** Gives a backward sweep its signature. A result's adjoint comes in as a last argument, which is only read. */
export function adjointRoutine(instance: Instance, body: Statement[]): Routine {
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

/** `outputs` are read after the forward sweep. */
export function routinesFromSweeps(instance: Instance, sweeps: Sweeps, outputs: ReadonlySet<Variable>): SplitRoutines {
  const { routine, active } = instance;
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
}

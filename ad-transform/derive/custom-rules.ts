/** Calls a user's own tangent or adjoint in place of a generated one. */
import { callOf, effectsOfRoutine } from "../analysis/effects.js";
import { extent, reference, ZERO } from "../ir/expressions.js";
import type { Call, Expression, Parameter, Reference, Routine, Statement, Variable } from "../ir/nodes.js";
import { activePart, isActiveAt } from "../ir/shapes.js";
import { declare } from "../ir/statements.js";
import { refuse } from "../diagnostics.js";
import type { Instance } from "./instances.js";
import { withZeros } from "./zero-derivatives.js";

/** Callers save only what the routine itself overwrites, so its rule must overwrite no more of the basic state. */
function requireInputsKept(routine: Routine, leaves: Parameter["leaves"], rule: Routine, basic: Parameter): void {
  const written = (by: Routine, among: Parameter["leaves"]): string[] =>
    among
      .filter(({ variable }) => effectsOfRoutine(by).writes.has(variable))
      .map(({ path }) => [basic.name, ...path].join("."));
  const allowed = written(routine, leaves);
  const spoilt = written(rule, basic.leaves).find((name) => !allowed.includes(name));
  if (spoilt)
    refuse(rule.site, `${rule.name} changes ${spoilt}, which ${routine.name} does not change`, "Work on a copy.");
}

/** The call, after a zero derivative has been made for each argument that has none. */
export function callCustomRule(instance: Instance, call: Call, rule: Routine): Statement[] {
  const setup: Statement[] = [];
  const zeroLike = (actual: Expression, leaf: Variable): Expression => {
    const zero: Variable = { name: leaf.name, type: "real", array: leaf.array };
    if (!leaf.array) setup.push(declare(zero, ZERO));
    else {
      const { variable } = actual as Reference;
      const rank = leaf.array.rank ?? variable.array!.rank;
      if (!rank)
        refuse(rule.site, `the rank of ${leaf.name} is not known`, "Declare it as Field1, Field2, Field3 or Field4.");
      setup.push({
        kind: "allocate",
        variable: zero,
        extents: Array.from({ length: rank }, (_, axis) => extent(variable, axis)),
      });
    }
    return reference(zero);
  };

  const bindings = new Map<Variable, Expression>();
  const slots = [...rule.parameters];
  for (const { shape, leaves } of call.callee.parameters) {
    const actuals = new Map(leaves.map(({ path, variable }) => [path.join("."), call.bindings.get(variable)!]));
    const basic = slots.shift()!;
    requireInputsKept(call.callee, leaves, rule, basic);
    for (const { path, variable } of basic.leaves) bindings.set(variable, actuals.get(path.join("."))!);
    if (!activePart(shape)) continue;
    for (const { path, variable } of slots.shift()!.leaves) {
      const actual = actuals.get(path.join("."))!;
      const isActive = actual.kind === "reference" && instance.active.has(actual.variable) && isActiveAt(shape, path);
      bindings.set(variable, isActive ? instance.shadow(actual) : zeroLike(actual, variable));
    }
  }
  return withZeros(setup, { ...callOf(rule, bindings), site: call.site });
}

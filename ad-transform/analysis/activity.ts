/**
 * Which variables need a derivative: those that depend on an active parameter (varied) and influence one (useful).
 * The analysis ignores the order of statements, and sees through calls by their summaries.
 */
import { differentiableOperands } from "../derive/rules.js";
import { asVariable, ZERO } from "../ir/expressions.js";
import type { Expression, Routine, Variable } from "../ir/nodes.js";
import { isOpaque } from "../ir/program.js";
import { addAll, cached, intersection, memoized, reachable, union } from "../ir/sets.js";
import { isActiveAt } from "../ir/shapes.js";
import { forEachStatement, leafVariables } from "../ir/statements.js";
import { effectsOfRoutine } from "./effects.js";

/** Stands for all that an adjoint has recorded, which varies when the adjoint is itself differentiated. */
const TAPE: Variable = { name: "tape", type: "real" };

type Graph = Map<Variable, Set<Variable>>;

/** The real variables on which an expression's value depends differentiably. */
export function influencesOn(expression: Expression): Variable[] {
  if (expression.kind === "reference") return expression.variable.type === "real" ? [expression.variable] : [];
  return expression.kind === "operation" ? differentiableOperands(expression).flatMap(influencesOn) : [];
}

/** The leaves of the parameters that the declaration makes active. */
export function declaredActive(routine: Routine): Set<Variable> {
  const leaves = routine.parameters.flatMap(({ shape, leaves }) =>
    leaves.filter(({ path }) => isActiveAt(shape, path)),
  );
  return new Set(leaves.map(({ variable }) => variable));
}

/** For each variable, those from which it is directly computed. */
const sourcesIn: (routine: Routine) => Graph = memoized((routine: Routine) => {
  const graph: Graph = new Map();
  const link = (target: Variable | undefined, sources: Iterable<Variable | undefined>): void => {
    if (target?.type !== "real") return;
    addAll(
      cached(graph, target, () => new Set()),
      [...sources].filter((source) => source !== undefined),
    );
  };
  forEachStatement(routine.body, (statement) => {
    switch (statement.kind) {
      case "declare":
        return link(statement.variable, statement.fromTape ? [TAPE] : influencesOn(statement.value ?? ZERO));
      case "assign":
        return link(statement.target.variable, influencesOn(statement.value));
      case "pop":
        return link(statement.target.variable, [TAPE]);
      case "allocate":
        return link(statement.variable, statement.fromTape ? [TAPE] : []);
      case "save":
      case "restore":
      case "keep":
        return link(statement.variable, [TAPE]);
      case "call": {
        const actual = (leaf: Variable): Variable | undefined =>
          leaf === TAPE ? TAPE : asVariable(statement.bindings.get(leaf));
        for (const [leaf, sources] of summaryOf(statement.callee)) link(actual(leaf), [...sources].map(actual));
      }
    }
  });
  return graph;
});

/** For each parameter that a routine computes, the parameters that it depends on. */
const summaryOf: (routine: Routine) => Graph = memoized((routine: Routine) => {
  if (routine.rule) {
    const active = declaredActive(routine);
    return new Map([...intersection(effectsOfRoutine(routine).writes, active)].map((output) => [output, active]));
  }
  if (isOpaque(routine)) return new Map();
  const graph = sourcesIn(routine);
  const visible = union(leafVariables(routine), [TAPE]);
  const ancestors = (output: Variable): Set<Variable> => reachable([output], (variable) => graph.get(variable));
  const outputs = leafVariables(routine).filter((leaf) => graph.has(leaf));
  return new Map(outputs.map((output) => [output, intersection(ancestors(output), visible)]));
});

/**
 * The active variables, given the active parameters. Any other parameter in the result carries derivatives that
 * nobody has made room for. With `everyVaried`, as for an adjoint's tangent, usefulness is not asked for.
 */
export function activeVariables(
  routine: Routine,
  parameters: ReadonlySet<Variable>,
  everyVaried: boolean,
): Set<Variable> {
  const sources = sourcesIn(routine);
  const dependents: Graph = new Map();
  for (const [target, inputs] of sources)
    for (const input of inputs) cached(dependents, input, () => new Set()).add(target);
  const results = routine.parameters.filter(({ role }) => role === "result").flatMap(({ leaves }) => leaves);
  const inputs = [...parameters].filter((parameter) => !results.some(({ variable }) => variable === parameter));
  const varied = reachable([...inputs, TAPE], (variable) => dependents.get(variable));
  varied.delete(TAPE);
  const useful = reachable(intersection(effectsOfRoutine(routine).writes, parameters), (variable) =>
    sources.get(variable),
  );
  return union(parameters, everyVaried ? varied : intersection(varied, useful));
}

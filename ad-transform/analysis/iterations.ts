/** Tells a solver's iteration from a loop over points. */
import { readsAny, someNode } from "../ir/expressions.js";
import type { Expression, Statement, Variable } from "../ir/nodes.js";
import { expressionsOf, forEachStatement, someStatement } from "../ir/statements.js";
import { effectsOf } from "./effects.js";

/** Whether it is a loop that carries a real value from trip to trip, and has no subscript that moves on with them. */
export function isIteration(loop: Statement): boolean {
  if (loop.kind !== "for" && loop.kind !== "while") return false;
  const { reads, writes } = effectsOf(loop);
  const moving = new Set<Variable>([...writes].filter(({ type, array }) => type === "int" && !array));
  if (loop.kind === "for") moving.add(loop.counter);
  const moves = (expression: Expression): boolean => readsAny(expression, (variable) => moving.has(variable));
  forEachStatement(loop.body, (each) => {
    if (each.kind === "declare" && each.variable.type === "int" && each.value && moves(each.value))
      moving.add(each.variable);
  });
  const walks = (node: Expression): boolean => node.kind === "reference" && node.subscripts.some(moves);
  const movesOn = (statement: Statement): boolean =>
    expressionsOf(statement).some((each) => someNode(each, walks) || (statement.kind === "call" && moves(each)));
  return (
    [...writes].some((variable) => variable.type === "real" && reads.has(variable)) && !someStatement([loop], movesOn)
  );
}

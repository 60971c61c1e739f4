/** Inlines point operators: routines with no loop, no work array and no call of their own. */
import { effectsOf } from "../analysis/effects.js";
import { asVariable, readsAny, reference, sizeOf } from "../ir/expressions.js";
import type { Call, Routine, Statement } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import { declare, expressionsOf, forEachStatement, rewriteStatements, withFreshLocals } from "../ir/statements.js";

/** In expression nodes. It bounds the growth of chains of helpers that each call the next twice. */
const LARGEST_INLINED = 2000;

const isPointOperator = memoized((routine: Routine) => {
  let size = 0;
  forEachStatement(routine.body, (statement) => {
    if (["for", "while", "allocate", "call"].includes(statement.kind)) size = Infinity;
    for (const expression of expressionsOf(statement)) size += sizeOf(expression);
  });
  return size <= LARGEST_INLINED && !routine.rule && !routine.implicit;
});

export function inlineCalls(block: Statement[]): Statement[] {
  return rewriteStatements(block, (statement) =>
    statement.kind === "call" && isPointOperator(statement.callee)
      ? withFreshLocals(statement.callee.body, statement.bindings)
      : statement,
  );
}

/** In statements, those of its callees included: the largest routine that `withCallsExpanded` writes out. */
const LARGEST_EXPANDED = 5000;

const statementsIn: (routine: Routine) => number = memoized((routine: Routine) => {
  let count = 0;
  forEachStatement(routine.body, (each) => (count += each.kind === "call" ? statementsIn(each.callee) + 1 : 1));
  return count;
});

/** Writes out the chosen calls, at any depth, whatever their callees hold. */
export function withCallsExpanded(block: Statement[], isChosen: (call: Call) => boolean): Statement[] {
  return rewriteStatements(block, (call) => {
    if (call.kind !== "call" || !isChosen(call) || statementsIn(call.callee) > LARGEST_EXPANDED) return call;
    const { writes } = effectsOf(call);
    const bindings = new Map(call.bindings);
    // An argument is evaluated once, before the callee can change what it reads.
    const held = [...bindings].flatMap(([leaf, actual]) => {
      if (asVariable(actual) || !readsAny(actual, (variable) => writes.has(variable))) return [];
      const copy = { name: leaf.name, type: leaf.type };
      bindings.set(leaf, reference(copy));
      return [declare(copy, actual)];
    });
    return [...held, ...withCallsExpanded(withFreshLocals(call.callee.body, bindings), isChosen)];
  });
}

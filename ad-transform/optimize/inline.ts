/** Inlines point operators: routines with no loop, no work array and no call of their own. */
import { sizeOf } from "../ir/expressions.js";
import type { Routine, Statement } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import { expressionsOf, forEachStatement, rewriteStatements, withFreshLocals } from "../ir/statements.js";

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

/** Walking the call graph, which has no cycles. */
import { callOf } from "../analysis/effects.js";
import type { Routine } from "./nodes.js";
import { memoized } from "./sets.js";
import { forEachStatement, rewriteStatements } from "./statements.js";

/** Every routine that the roots call, callees before their callers. */
export function routinesFrom(roots: Routine[]): Routine[] {
  const ordered = new Set<Routine>();
  const visit = (routine: Routine): void => {
    if (ordered.has(routine)) return;
    forEachStatement(routine.body, (statement) => statement.kind === "call" && visit(statement.callee));
    ordered.add(routine);
  };
  roots.forEach(visit);
  return [...ordered];
}

/** Turns a pass over one routine into a pass over all that it calls too. Callees go first, and once each. */
export function throughCalls(pass: (routine: Routine) => Routine): (routine: Routine) => Routine {
  const transform: (routine: Routine) => Routine = memoized((routine: Routine) => {
    const body = rewriteStatements(routine.body, (statement) =>
      statement.kind === "call" ? callOf(transform(statement.callee), statement.bindings, statement) : statement,
    );
    return pass({ ...routine, body });
  });
  return transform;
}

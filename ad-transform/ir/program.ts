/** Walking the call graph, which has no cycles. */
import { callOf } from "../analysis/effects.js";
import type { Routine } from "./nodes.js";
import { memoized } from "./sets.js";
import { forEachStatement, rewriteStatements } from "./statements.js";

/** Whether the routine is a part of `asRoot` or `asFixedPoint` that derivatives and checks do not look into. */
export const isOpaque = ({ implicit }: Routine): boolean => implicit !== undefined && implicit !== "mark";

type Test = (routine: Routine) => boolean;

/** Every routine that the roots call, callees before their callers. One that is `skipped` is not entered. */
export function routinesFrom(roots: Routine[], skipped?: Test): Routine[] {
  const ordered = new Set<Routine>();
  const visit = (routine: Routine): void => {
    if (ordered.has(routine) || skipped?.(routine)) return;
    forEachStatement(routine.body, (statement) => statement.kind === "call" && visit(statement.callee));
    ordered.add(routine);
  };
  roots.forEach(visit);
  return [...ordered];
}

/** Turns a pass over one routine into a pass over all that it calls too. Callees go first, and once each. */
export function throughCalls(pass: (routine: Routine) => Routine, skipped?: Test): (routine: Routine) => Routine {
  const transform: (routine: Routine) => Routine = memoized((routine: Routine) => {
    if (skipped?.(routine)) return routine;
    const body = rewriteStatements(routine.body, (statement) =>
      statement.kind === "call" ? callOf(transform(statement.callee), statement.bindings, statement) : statement,
    );
    return pass({ ...routine, body });
  });
  return transform;
}

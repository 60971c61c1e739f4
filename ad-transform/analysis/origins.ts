/** Which arrays may be the user's own, and which are always work arrays. */
import { asVariable } from "../ir/expressions.js";
import type { Routine, Variable } from "../ir/nodes.js";
import { routinesFrom } from "../ir/program.js";
import { forEachStatement, leafVariables } from "../ir/statements.js";

/** The parameters, of any routine, through which an argument of an entry point can arrive. */
export function outsideVariables(entries: Routine[]): Set<Variable> {
  const outside = new Set(entries.flatMap(leafVariables));
  for (const caller of routinesFrom(entries).reverse()) {
    forEachStatement(caller.body, (statement) => {
      if (statement.kind !== "call") return;
      for (const [leaf, actual] of statement.bindings) if (outside.has(asVariable(actual)!)) outside.add(leaf);
    });
  }
  return outside;
}

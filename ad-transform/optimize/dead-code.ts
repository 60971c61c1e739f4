/** Removes statements whose results nobody reads. */
import { effectsOf, effectsOfRoutine } from "../analysis/effects.js";
import { Liveness } from "../analysis/liveness.js";
import { apply, keyOf } from "../ir/expressions.js";
import type { Routine, Statement, Variable } from "../ir/nodes.js";
import { addAll } from "../ir/sets.js";
import { branch, declare, isEmpty, mapBlocks } from "../ir/statements.js";

export function removeDeadCode(
  routine: Routine,
  outputs: Iterable<Variable> = effectsOfRoutine(routine).writes,
): Routine {
  const liveness = new Liveness();
  liveness.block(routine.body, new Set(outputs));
  return { ...routine, body: sweep(routine.body, liveness.executed) };
}

function sweep(block: Statement[], executed: ReadonlySet<Statement>): Statement[] {
  const kept: Statement[] = [];
  const mentioned = new Set<Variable>();
  for (const original of block.toReversed()) {
    const statement = survivor(original, executed, mentioned, kept.at(-1));
    if (!statement) continue;
    kept.push(statement);
    addAll(mentioned, effectsOf(statement).mentions);
  }
  return kept.reverse();
}

function survivor(
  statement: Statement,
  executed: ReadonlySet<Statement>,
  mentionedLater: ReadonlySet<Variable>,
  next: Statement | undefined,
): Statement | undefined {
  switch (statement.kind) {
    case "comment":
      return next && next.kind !== "comment" ? statement : undefined;
    case "declare":
      if (!mentionedLater.has(statement.variable) && !statement.fromTape) return undefined;
      return executed.has(statement) ? statement : declare(statement.variable);
    case "allocate":
      return statement.fromTape || mentionedLater.has(statement.variable) ? statement : undefined;
    case "assign":
      return executed.has(statement) && keyOf(statement.target) !== keyOf(statement.value) ? statement : undefined;
  }
  if (!executed.has(statement)) return undefined;
  const swept = mapBlocks(statement, (inner) => sweep(inner, executed));
  if (swept.kind !== "if" || !isEmpty(swept.then)) return swept;
  return isEmpty(swept.otherwise) ? undefined : branch(apply("!", swept.condition), swept.otherwise);
}

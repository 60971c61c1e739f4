/** Gives each work array back to the arena after its last use, unless it is left on the tape. */
import { effectsOf } from "../analysis/effects.js";
import type { Statement, Variable } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { mapBlocks } from "../ir/statements.js";

export function insertReleases(block: Statement[]): Statement[] {
  const lastUse = new Map<Variable, number>();
  block.forEach((statement, position) => {
    if (statement.kind === "allocate") lastUse.set(statement.variable, position);
    for (const variable of effectsOf(statement).mentions) if (lastUse.has(variable)) lastUse.set(variable, position);
    if (statement.kind === "keep") lastUse.delete(statement.variable);
  });
  const releases = new Map<number, Statement[]>();
  for (const [variable, position] of lastUse) cached(releases, position, () => []).push({ kind: "release", variable });
  return block.flatMap((statement, position) => [
    mapBlocks(statement, insertReleases),
    ...(releases.get(position) ?? []),
  ]);
}

/** An adjoint clears each element that it has passed on. That is wasted on a work array that is never used again. */
import { dependenceOf } from "../analysis/dependence.js";
import { effectsOf } from "../analysis/effects.js";
import type { Statement, Variable } from "../ir/nodes.js";
import { isEmpty, mapBlocks } from "../ir/statements.js";

/** For an array that nothing reads after the block. */
function withoutLastStore(block: Statement[], array: Variable): Statement[] {
  const position = block.findLastIndex((statement) => effectsOf(statement).mentions.has(array));
  const last = block[position];
  if (last?.kind === "assign" && last.target.variable === array && last.value.kind === "literal") {
    const rest = block.toSpliced(position, 1);
    return isEmpty(rest) ? block : rest;
  }
  const isReadOnce =
    last?.kind === "if" || (last?.kind === "for" && dependenceOf(last).sharing.get(array) === "separate");
  if (!isReadOnce) return block;
  const inside = mapBlocks(last, (inner) => withoutLastStore(inner, array));
  return block.with(position, inside);
}

export function dropLastStores(block: Statement[]): Statement[] {
  return block
    .flatMap((statement) =>
      statement.kind === "allocate" && statement.variable.derivativeOf ? [statement.variable] : [],
    )
    .reduce(
      withoutLastStore,
      block.map((statement) => mapBlocks(statement, dropLastStores)),
    );
}

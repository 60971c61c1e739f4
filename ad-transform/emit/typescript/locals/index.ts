/**
 * Keeps array elements in locals. V8 never merges two accesses to a typed array, and each costs a dozen instructions
 * of checks, so their number decides the speed of the js back end. A C compiler does this for itself.
 */
import { mutatedIn } from "../../../analysis/effects.js";
import { apply, constantValue } from "../../../ir/expressions.js";
import type { For, Routine, Statement } from "../../../ir/nodes.js";
import { branch, rewriteStatements, someStatement } from "../../../ir/statements.js";
import { carryReads } from "./carried-reads.js";
import { carrySums } from "./carried-sums.js";
import { withoutRepeatedReads } from "./repeats.js";
import { hoistSubscripts } from "./subscripts.js";
import type { Framed } from "./tracks.js";

const isLoop = ({ kind }: Statement): boolean => kind === "for" || kind === "while";

const isInnermost = (statement: Statement): statement is For =>
  statement.kind === "for" && Math.abs(statement.step) === 1 && !someStatement(statement.body, isLoop);

function unframed({ before, loop, after, needsTrip }: Framed): Statement[] {
  const statements = [...before, loop, ...after];
  const makesTrip = apply(loop.step > 0 ? "<" : ">", loop.from, loop.limit);
  return needsTrip && constantValue(makesTrip) !== true ? [branch(makesTrip, statements)] : statements;
}

export function withElementsInLocals({ body, family }: Routine): Statement[] {
  const mutated = mutatedIn(body);
  const carried = rewriteStatements(body, (statement) => {
    if (!isInnermost(statement)) return statement;
    const [before, loop] = hoistSubscripts(statement, mutated);
    const framed = carryReads({ before: [], loop, after: [], needsTrip: false });
    return [...before, ...unframed(family === "A" || family === "LA" ? carrySums(framed) : framed)];
  });
  return withoutRepeatedReads(carried, mutatedIn(carried));
}

/** Takes a loop's bounds, and the integers that are the same in every trip, out of the loop. */
import { reference, shifted, someNode, splitOffset } from "../../../ir/expressions.js";
import type { Expression, For, Statement, Variable } from "../../../ir/nodes.js";
import { isRuntimeFunction } from "../../../ir/operators.js";
import { declare, substitute } from "../../../ir/statements.js";
import { isPlain } from "./elements.js";
import { isInvariant, varyingIn } from "./tracks.js";

/** Some of the runtime's functions throw or keep a record, so a loop that makes no trip must not call them. */
const callsRuntime = (expression: Expression): boolean =>
  someNode(expression, (node) => node.kind === "operation" && isRuntimeFunction(node.operator));

export function hoistSubscripts(loop: For, mutated: ReadonlySet<Variable>): [before: Statement[], loop: For] {
  const before: Statement[] = [];
  const named = (bound: Expression, ending: string): Expression => {
    if (isPlain(bound)) return bound;
    const [core, offset] = splitOffset(bound);
    const variable: Variable = { name: loop.counter.name + ending, type: "int" };
    before.push(declare(variable, core));
    return shifted(reference(variable), offset);
  };
  const [from, limit] = [named(loop.from, "From"), named(loop.limit, "To")];
  const varying = varyingIn(loop);
  // Two loops of a block may declare the same variable, so each that moves out becomes a new one.
  const moved = new Map<Variable, Expression>();
  const body = loop.body.filter((statement) => {
    if (statement.kind !== "declare") return true;
    const { variable, value } = statement;
    if (variable.type !== "int" || mutated.has(variable) || !value) return true;
    if (!isInvariant(value, varying) || callsRuntime(value)) return true;
    varying.delete(variable);
    moved.set(variable, reference({ ...variable }));
    before.push(...substitute([statement], moved));
    return false;
  });
  return [before, { ...loop, from, limit, body: moved.size > 0 ? substitute(body, moved) : body }];
}

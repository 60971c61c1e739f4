/** A custom rule gets zeros as the derivative of a passive array. Making them for each call would cost the whole array. */
import { effectsOf, effectsOfBlock } from "../analysis/effects.js";
import { isUnread } from "../analysis/footprints.js";
import { ZERO } from "../ir/expressions.js";
import type { Allocate, Statement } from "../ir/nodes.js";
import { rewriteExpressions, rewriteStatements } from "../ir/statements.js";
import { withCallsExpanded } from "../optimize/inline.js";

/** The code without the zeros, if it only reads them, as a tangent does, or only adds to them, as an adjoint does. */
function without({ variable, extents }: Allocate, code: Statement[]): Statement[] | undefined {
  if (effectsOfBlock(code).writes.has(variable) && !isUnread(code, variable)) return undefined;
  const expanded = withCallsExpanded(code, (call) => !call.callee.rule && effectsOf(call).mentions.has(variable));
  const withoutStores = rewriteStatements(expanded, (statement) =>
    statement.kind === "assign" && statement.target.variable === variable ? [] : statement,
  );
  const result = rewriteExpressions(withoutStores, (node) => {
    if (!("variable" in node) || node.variable !== variable) return node;
    return node.kind === "extent" ? extents[node.axis] : node.subscripts.length > 0 ? ZERO : node;
  });
  return effectsOfBlock(result).mentions.has(variable) ? undefined : result;
}

/** The declarations of the zeros and then the rule's call, less the arrays that it can do without. */
export function withZeros(setup: Statement[], call: Statement): Statement[] {
  return setup.reduceRight(
    (code, zero) => (zero.kind === "allocate" && without(zero, code)) || [zero, ...code],
    [call],
  );
}

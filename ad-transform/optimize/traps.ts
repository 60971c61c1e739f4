/** The checked mode: traps each subscript that is out of range and the first NaN, at its line of the source. */
import { extent, literal, mapChildren, rewrite } from "../ir/expressions.js";
import type { Expression, Reference, Routine, Site, Statement } from "../ir/nodes.js";
import { throughCalls } from "../ir/program.js";
import { mapBlocks, mapExpressions } from "../ir/statements.js";

function withTraps(block: Statement[], enclosing: Site, trapsNaN: boolean): Statement[] {
  return block.map((original) => {
    const site = ("site" in original && original.site) || enclosing;
    const bounded = (node: Expression): Expression => {
      if (node.kind !== "reference") return node;
      const { variable } = node;
      const subscripts = node.subscripts.map((subscript, axis): Expression => {
        const limit = variable.table ? literal(variable.table.extents[axis]) : extent(variable, axis);
        return { kind: "operation", operator: "inRange", operands: [subscript, limit], site: node.site ?? site };
      });
      return { ...node, subscripts };
    };
    const trapped = (expression: Expression): Expression => rewrite(expression, bounded);
    const statement = mapBlocks(
      mapExpressions(original, trapped, (target) => bounded(mapChildren(target, trapped)) as Reference),
      (inner) => withTraps(inner, site, trapsNaN),
    );
    if ((statement.kind !== "declare" && statement.kind !== "assign") || !statement.value) return statement;
    const { type } = statement.kind === "declare" ? statement.variable : statement.target.variable;
    if (!trapsNaN || type !== "real" || statement.value.kind === "literal") return statement;
    return { ...statement, value: { kind: "operation", operator: "notNaN", operands: [statement.value], site } };
  });
}

const trapping = (trapsNaN: boolean): ((routine: Routine) => Routine) =>
  throughCalls((routine) => ({ ...routine, body: withTraps(routine.body, routine.site, trapsNaN) }));

export const addTraps = trapping(true);
export const trapSubscripts = trapping(false);

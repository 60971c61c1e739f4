/**
 * The backward sweep retraces the forward sweep's branches, loops and stores. So each condition, bound and target
 * subscript is made to read only what cannot change in between; where it reads more, its value is named first.
 */
import { hasCostlyOperation, keyOf, readsAny, reference, rewrite, temporary } from "../../ir/expressions.js";
import type { Expression, Statement, Variable } from "../../ir/nodes.js";
import type { ScalarType } from "../../ir/shapes.js";
import { declare, rewriteStatements } from "../../ir/statements.js";

export function fixControls(body: Statement[], isFixed: (variable: Variable) => boolean): Statement[] {
  return rewriteStatements(body, (statement) => {
    const before: Statement[] = [];
    const fixed = (name: string, type: ScalarType, value: Expression): Expression => {
      if (!readsAny(value, (variable) => !isFixed(variable)) && !hasCostlyOperation(value)) return value;
      const variable = temporary(name, type);
      before.push(declare(variable, value));
      return reference(variable);
    };
    const result = withFixedControls(statement, fixed);
    return [...before, result];
  });
}

function withFixedControls(
  statement: Statement,
  fixed: (name: string, type: ScalarType, value: Expression) => Expression,
): Statement {
  switch (statement.kind) {
    case "if":
      return { ...statement, condition: fixed("taken", "bool", statement.condition) };
    case "for":
      return {
        ...statement,
        from: fixed("first", "int", statement.from),
        limit: fixed("limit", "int", statement.limit),
      };
    case "assign": {
      const { target } = statement;
      const element = { ...target, subscripts: target.subscripts.map((each) => fixed("at", "int", each)) };
      if (element.subscripts.every((each, axis) => each === target.subscripts[axis])) return statement;
      const key = keyOf(target);
      const value = rewrite(statement.value, (node) =>
        node.kind === "reference" && keyOf(node) === key ? element : node,
      );
      return { ...statement, target: element, value };
    }
    default:
      return statement;
  }
}

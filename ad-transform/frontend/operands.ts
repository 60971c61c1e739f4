/** Lowers an expression to what its place calls for: a number, a boolean or a condition. */
import type { ts } from "ts-morph";
import { apply, ONE, operation, reference, temporary, typeOf, ZERO } from "../ir/expressions.js";
import type { Expression } from "../ir/nodes.js";
import { assign, branch, declare } from "../ir/statements.js";
import type { Builder } from "./builder.js";
import { siteOf } from "./sites.js";
import { isLogical, logicalOperatorOf, unwrap } from "./syntax.js";
import { booleanOf, numberOf, scalarOf, type Value } from "./values.js";

export const lowerNumber = (builder: Builder, node: ts.Expression): Expression => numberOf(builder.lower(node), node);

export const lowerBoolean = (builder: Builder, node: ts.Expression): Expression => booleanOf(builder.lower(node), node);

/** An expression of which only the truth counts. As in JavaScript, a number is true unless it is 0 or NaN. */
export function lowerCondition(builder: Builder, wrapped: ts.Expression): Expression {
  const node = unwrap(wrapped);
  if (isLogical(node)) {
    const left = lowerCondition(builder, node.left);
    return shortCircuit(builder, logicalOperatorOf(node), left, () => lowerCondition(builder, node.right));
  }
  const value = scalarOf(builder.lower(node), node);
  return typeOf(value) === "bool" ? value : operation(">", [apply("abs", value), ZERO], siteOf(node));
}

export function lowerAll(builder: Builder, nodes: readonly ts.Expression[]): Value[] {
  return builder.inOrder(nodes.map((node) => () => builder.lower(node)));
}

export function lowerNumbers(builder: Builder, nodes: readonly ts.Expression[]): Expression[] {
  return lowerAll(builder, nodes).map((value, index) => numberOf(value, nodes[index]));
}

export const asNumber = (value: Expression): Expression =>
  typeOf(value) === "bool" ? apply("select", value, ONE, ZERO) : value;

export function shortCircuit(
  builder: Builder,
  operator: "&&" | "||",
  left: Expression,
  right: () => Expression,
): Expression {
  if (builder.settled(left) === (operator === "||")) return left;
  const [statements, value] = builder.capture(right);
  if (statements.length === 0) return apply(operator, left, value);
  const holds = temporary("holds", "bool");
  const undecided = operator === "&&" ? reference(holds) : apply("!", reference(holds));
  builder.emit(declare(holds, left), branch(undecided, [...statements, assign(holds, value)]));
  return reference(holds);
}

/** Questions about a piece of syntax that need no type checker. */
import { ts } from "ts-morph";
import { refuseAt } from "./sites.js";

/** Looks through parentheses and everything that only speaks to the type checker. */
export function unwrap(node: ts.Expression): ts.Expression {
  const wraps =
    ts.isParenthesizedExpression(node) ||
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isTypeAssertionExpression(node);
  return wraps ? unwrap(node.expression) : node;
}

/** The names that a declaration introduces. */
export const namesIn = (pattern: ts.BindingName): ts.Identifier[] =>
  ts.isIdentifier(pattern)
    ? [pattern]
    : pattern.elements.flatMap((element) => (ts.isOmittedExpression(element) ? [] : namesIn(element.name)));

export const isAssignment = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;

export const isIncrement = (node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression =>
  (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
  (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken);

export const isLogical = (node: ts.Node): node is ts.BinaryExpression =>
  ts.isBinaryExpression(node) &&
  [ts.SyntaxKind.AmpersandAmpersandToken, ts.SyntaxKind.BarBarToken].includes(node.operatorToken.kind);

export const logicalOperatorOf = (node: ts.BinaryExpression): "&&" | "||" =>
  node.operatorToken.kind === ts.SyntaxKind.BarBarToken ? "||" : "&&";

export function fieldName(name: ts.PropertyName): string {
  if (ts.isComputedPropertyName(name)) refuseAt(name, "a computed field name", "Write the field's name out.");
  if (name.text === "__proto__") refuseAt(name, "__proto__ is not an ordinary field", "Give the field another name.");
  return name.text;
}

/** Lowers declarations, and the expressions that may stand as statements. */
import { ts } from "ts-morph";
import { effectsOfBlock } from "../analysis/effects.js";
import { refuse } from "../diagnostics.js";
import { apply, ONE, operation, reference, variablesRead } from "../ir/expressions.js";
import type { Expression, Reference, Variable } from "../ir/nodes.js";
import type { Operator } from "../ir/operators.js";
import { intersects } from "../ir/sets.js";
import { declare } from "../ir/statements.js";
import { elementOf, store } from "./arrays.js";
import type { Builder } from "./builder.js";
import { lowerBoolean, lowerCondition, lowerNumber, shortCircuit } from "./operands.js";
import { bindName, bindPattern, bindRefused } from "./patterns.js";
import { refuseAt, siteOf } from "./sites.js";
import { isAssignment, isIncrement, isLogical, logicalOperatorOf, unwrap } from "./syntax.js";
import { booleanOf, describeValue, numberOf, scalar, scalarOf, valueOfVariable } from "./values.js";

export function lowerDeclarations(builder: Builder, list: ts.VariableDeclarationList): void {
  const { faults } = builder.program;
  for (const declaration of list.declarations) {
    if (!faults.attempt(() => (lowerDeclaration(builder, declaration), true))) bindRefused(builder, declaration.name);
  }
}

function lowerDeclaration(builder: Builder, declaration: ts.VariableDeclaration): void {
  const { name, initializer, parent } = declaration;
  const scoping = parent.flags & ts.NodeFlags.BlockScoped;
  if (scoping !== ts.NodeFlags.Let && scoping !== ts.NodeFlags.Const) {
    refuseAt(
      parent,
      "only const and let declare variables in the subset",
      "Write const, or let if the variable changes.",
    );
  }
  const { sources } = builder.program;
  if (sources.renamesBuiltIn(declaration)) return;
  if (initializer) return bindPattern(builder, name, builder.lower(initializer), scoping === ts.NodeFlags.Let);
  const { flags } = sources.checker.getTypeAtLocation(name);
  if (!ts.isIdentifier(name) || !(flags & (ts.TypeFlags.BooleanLike | ts.TypeFlags.NumberLike | ts.TypeFlags.Any))) {
    refuseAt(name, "only a number or a boolean can be declared without a value", "Give it its value here, with const.");
  }
  const early = sources.useBeforeAssignment(name);
  if (early) refuse(early, `${name.text} may be read here before it has a value`, "Give it one where it is declared.");
  const variable: Variable = { name: name.text, type: flags & ts.TypeFlags.BooleanLike ? "bool" : "real" };
  builder.emit(declare(variable));
  bindName(builder, name, valueOfVariable(variable, true));
}

export function lowerEffect(builder: Builder, wrapped: ts.Expression): void {
  const node = unwrap(wrapped);
  if (isAssignment(node)) return lowerAssignment(builder, node);
  if (isIncrement(node)) {
    const target = targetOf(builder, node.operand);
    const operator = node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-";
    return store(builder, target, operation(operator, [numberOf(scalar(target), node), ONE]), node);
  }
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken) {
    lowerEffect(builder, node.left);
    return lowerEffect(builder, node.right);
  }
  if (ts.isConditionalExpression(node)) {
    return builder.branch(
      lowerCondition(builder, node.condition),
      () => lowerEffect(builder, node.whenTrue),
      () => lowerEffect(builder, node.whenFalse),
    );
  }
  if (isLogical(node)) {
    const left = lowerCondition(builder, node.left);
    const goesOn = logicalOperatorOf(node) === "&&" ? left : apply("!", left);
    return builder.branch(goesOn, () => lowerEffect(builder, node.right));
  }
  builder.lower(node);
}

function targetOf(builder: Builder, node: ts.Expression): Reference {
  const value = builder.lower(node);
  if (value.kind === "name") {
    refuseAt(node, "a field's name cannot change at run time", "Declare another const, or loop over another list.");
  }
  if (value.kind !== "scalar") {
    refuseAt(
      node,
      `${describeValue(value)} is reassigned, which would alias it`,
      "Copy its elements in a loop, or with set().",
    );
  }
  if (!value.assignable || value.expression.kind !== "reference") {
    refuseAt(node, `${node.getText()} is a constant`, "Copy it to a variable declared with let, inside the function.");
  }
  return value.expression;
}

/** The target with its subscripts fixed as they are now. */
function pinned(builder: Builder, { variable, subscripts, site }: Reference): Reference {
  return reference(
    variable,
    subscripts.map((each) => builder.hold("at", each)),
    site,
  );
}

function lowerAssignment(builder: Builder, node: ts.BinaryExpression): void {
  const left = unwrap(node.left);
  const operator = node.operatorToken.getText().slice(0, -1);
  if (ts.isArrayLiteralExpression(left)) return lowerSwap(builder, left, node.right);
  if (ts.isObjectLiteralExpression(left) || operator === "??") {
    refuseAt(node, "this kind of assignment is not in the subset", "Assign each variable with a plain =.");
  }
  if (isPlainAssignment(node) && isPlainAssignment(unwrap(node.right))) return lowerChain(builder, node);
  let target = targetOf(builder, left);
  if (operator === "&&" || operator === "||") {
    target = pinned(builder, target);
    return store(
      builder,
      target,
      shortCircuit(builder, operator, booleanOf(scalar(target), left), () => lowerBoolean(builder, node.right)),
      node,
    );
  }
  const right = (): Expression =>
    operator ? lowerNumber(builder, node.right) : scalarOf(builder.lower(node.right), node.right);
  const [calls, value] = builder.capture(right);
  let before: Expression = target;
  // JavaScript finds the element, and reads its old value, before it makes the calls on the right.
  if (intersects(variablesRead(target), effectsOfBlock(calls).writes)) {
    target = pinned(builder, target);
    before = operator ? builder.hold("before", target) : target;
  }
  builder.emit(...calls);
  const combined = operator
    ? operation(operator as Operator, [numberOf(scalar(before), left), value], siteOf(node))
    : value;
  store(builder, target, combined, node);
}

const isPlainAssignment = (node: ts.Node): node is ts.AssignmentExpression<ts.EqualsToken> =>
  ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;

/** `a = b = value` finds its targets from the left, and stores from the right. */
function lowerChain(builder: Builder, chain: ts.Expression): void {
  const targets: Reference[] = [];
  let node = chain;
  for (; isPlainAssignment(node); node = unwrap(node.right))
    targets.unshift(pinned(builder, targetOf(builder, node.left)));
  const value = builder.hold("value", scalarOf(builder.lower(node), node));
  for (const target of targets) store(builder, target, value, chain);
}

/** `[a, b] = [b, a]`, or any other list on the right. */
function lowerSwap(builder: Builder, targets: ts.ArrayLiteralExpression, source: ts.Expression): void {
  const list = builder.lower(source);
  const read = (node: ts.Node, index: number): Expression =>
    scalarOf(elementOf(builder, list, { kind: "literal", value: index }, node), node);
  const used = [...targets.elements.entries()].filter(([, node]) => !ts.isOmittedExpression(node));
  // A list is complete before the first store; an array is read element by element.
  const held = used.map(([index, node]) => {
    if (list.kind === "record" && list.fields.get(String(index))?.kind !== "scalar") targetOf(builder, node);
    return list.kind === "array" ? undefined : builder.hold("swapped", read(node, index));
  });
  used.forEach(([index, node], position) =>
    store(builder, targetOf(builder, node), held[position] ?? read(node, index), node),
  );
}

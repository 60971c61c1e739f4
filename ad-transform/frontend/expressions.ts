/** Lowers expressions. Calls within them become statements, emitted first. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import { apply, literal, operation, reference, temporary, typeOf } from "../ir/expressions.js";
import type { Expression } from "../ir/nodes.js";
import { isComparison, type Operator } from "../ir/operators.js";
import { assign, branch, declare } from "../ir/statements.js";
import { elementOf, lowerNew, memberOf } from "./arrays.js";
import { storageType, type Builder } from "./builder.js";
import { lowerCall } from "./calls.js";
import { moduleValue } from "./constants.js";
import { fieldNamed, lowerItem, lowerList } from "./names.js";
import { asNumber, lowerAll, lowerBoolean, lowerCondition, lowerNumber, shortCircuit } from "./operands.js";
import { kept } from "./patterns.js";
import { refuseAt, siteOf } from "./sites.js";
import { fieldName, isAssignment, isIncrement, unwrap } from "./syntax.js";
import { refuseUnsupported } from "./unsupported.js";
import { booleanOf, numberOf, scalar, scalarOf, type Value } from "./values.js";

const { SyntaxKind } = ts;
const ARITHMETIC = new Set(["+", "-", "*", "/", "%", "**", "&", "|", "^", "<<", ">>", ">>>"]);
const EQUALITY = new Map<string, Operator>([
  ["==", "==="],
  ["!=", "!=="],
]);

export function lowerExpression(builder: Builder, wrapped: ts.Expression): Value {
  const node = unwrap(wrapped);
  if (ts.isNumericLiteral(node)) return scalar(literal(Number(node.text)));
  if (node.kind === SyntaxKind.TrueKeyword) return scalar(literal(true));
  if (node.kind === SyntaxKind.FalseKeyword) return scalar(literal(false));
  if (ts.isIdentifier(node)) return lowerName(builder, node);
  if (isAssignment(node) || isIncrement(node)) {
    refuseAt(node, "an assignment inside an expression", "Make it a statement of its own, before or after this one.");
  }
  if (ts.isPropertyAccessExpression(node)) return lowerMember(builder, node);
  if (ts.isElementAccessExpression(node)) return lowerElement(builder, node);
  if (ts.isPrefixUnaryExpression(node)) return scalar(lowerUnary(builder, node));
  if (ts.isBinaryExpression(node)) return scalar(lowerBinary(builder, node));
  if (ts.isConditionalExpression(node)) {
    return choose(builder, node);
  }
  if (ts.isCallExpression(node)) return lowerCall(builder, node);
  if (ts.isNewExpression(node)) return lowerNew(builder, node);
  if (ts.isObjectLiteralExpression(node)) return lowerRecord(builder, node);
  if (ts.isArrayLiteralExpression(node)) return lowerList(builder, node);
  return refuseUnsupported(node);
}

function lowerName(builder: Builder, node: ts.Identifier): Value {
  const symbol = builder.program.sources.symbolOf(node);
  const value = (symbol && builder.scope.get(symbol)) ?? moduleValue(builder, node);
  return value.kind === "refused" ? abandon() : value;
}

function lowerMember(builder: Builder, node: ts.PropertyAccessExpression): Value {
  const { sources } = builder.program;
  const owner =
    ts.isIdentifier(node.expression) || ts.isPropertyAccessExpression(node.expression)
      ? sources.symbolOf(node.expression)
      : undefined;
  const isNamespace = owner && owner.flags & (ts.SymbolFlags.ValueModule | ts.SymbolFlags.Enum);
  if (isNamespace || sources.builtInName(node)) return moduleValue(builder, node);
  return memberOf(builder.lower(node.expression), node.name.text, node.name);
}

function lowerElement(builder: Builder, node: ts.ElementAccessExpression): Value {
  const subscript = unwrap(node.argumentExpression);
  if (ts.isStringLiteralLike(subscript)) return memberOf(builder.lower(node.expression), subscript.text, subscript);
  const [owner, index] = lowerAll(builder, [node.expression, subscript]);
  if (index.kind === "name") return fieldNamed(owner, index, subscript);
  return elementOf(builder, owner, numberOf(index, subscript), node);
}

function lowerUnary(builder: Builder, { operator, operand }: ts.PrefixUnaryExpression): Expression {
  if (operator === SyntaxKind.ExclamationToken) return apply("!", lowerCondition(builder, operand));
  if (operator === SyntaxKind.PlusToken) return asNumber(scalarOf(builder.lower(operand), operand));
  const value = lowerNumber(builder, operand);
  return operator === SyntaxKind.MinusToken ? apply("negate", value) : apply("^", value, literal(-1));
}

function lowerBinary(builder: Builder, node: ts.BinaryExpression): Expression {
  const spelling = node.operatorToken.getText();
  if (spelling === "&&" || spelling === "||") {
    return shortCircuit(builder, spelling, lowerBoolean(builder, node.left), () => lowerBoolean(builder, node.right));
  }
  const operator = EQUALITY.get(spelling) ?? spelling;
  if (!ARITHMETIC.has(operator) && !isComparison(operator)) {
    refuseAt(
      node.operatorToken,
      `the operator ${spelling} is not in the subset`,
      "Use arithmetic, comparisons, && and ||.",
    );
  }
  const isEquality = operator === "===" || operator === "!==";
  const [left, right] = builder.inOrder(
    [node.left, node.right].map((side) => () => (isEquality ? lowerItem(builder, side) : builder.lower(side))),
  );
  if (isEquality && left.kind === "name" && right.kind === "name") {
    return literal((left.text === right.text) === (operator === "==="));
  }
  const comparesFlags = isEquality && typeOf(scalarOf(left, node.left)) === "bool";
  const operand = comparesFlags ? booleanOf : numberOf;
  return operation(operator as Operator, [operand(left, node.left), operand(right, node.right)], siteOf(node));
}

/** `?:`, which becomes an `if` when an arm calls a function or the arms are new records of scalars. */
function choose(builder: Builder, node: ts.ConditionalExpression): Value {
  const condition = lowerCondition(builder, node.condition);
  const holds = builder.settled(condition);
  if (holds !== undefined) return builder.lower(holds ? node.whenTrue : node.whenFalse);
  const [[then, first], [otherwise, second]] = [node.whenTrue, node.whenFalse].map((arm) =>
    builder.capture(() => builder.lower(arm)),
  );
  const isPlain = then.length + otherwise.length === 0 && first.kind === "scalar";

  function merged(name: string, a: Value, b: Value, isField: boolean): Value {
    if (a.kind === "record" && b.kind === "record" && a.fresh && b.fresh && !a.list === !b.list) {
      if (a.fields.size !== b.fields.size)
        refuseAt(node, "the two arms have different fields", "Give both the same ones.");
      const fields = [...a.fields].map(
        ([field, part]) => [field, merged(field, part, memberOf(b, field, node.whenFalse), true)] as const,
      );
      return { ...a, fields: new Map(fields) };
    }
    const [whenTrue, whenFalse] = [scalarOf(a, node.whenTrue), scalarOf(b, node.whenFalse)];
    const chosen = temporary(name, storageType(whenTrue));
    builder.converted(whenFalse, chosen, node);
    if (isPlain) return scalar(apply("select", condition, whenTrue, whenFalse));
    builder.emit(declare(chosen));
    then.push(assign(chosen, whenTrue));
    otherwise.push(assign(chosen, whenFalse));
    return { ...scalar(reference(chosen)), assignable: isField };
  }

  const value = merged("chosen", first, second, false);
  if (!isPlain) builder.emit(branch(condition, then, otherwise));
  return value;
}

function lowerRecord(builder: Builder, node: ts.ObjectLiteralExpression): Value {
  const fields = new Map<string, Value>();
  const set = (name: string, value: Value, at: ts.Node): unknown => fields.set(name, kept(builder, name, value, at));
  for (const property of node.properties) {
    if (ts.isPropertyAssignment(property)) set(fieldName(property.name), builder.lower(property.initializer), property);
    else if (ts.isShorthandPropertyAssignment(property))
      set(property.name.text, builder.lower(property.name), property);
    else if (ts.isSpreadAssignment(property)) {
      const spread = builder.lower(property.expression);
      if (spread.kind !== "record") refuseAt(property, "only a record can be spread", "List the fields one by one.");
      for (const [name, value] of spread.fields) set(name, value, property);
    } else
      refuseAt(
        property,
        "a method in a record",
        "Make it a function at the top of the module, and pass it the record.",
      );
  }
  return { kind: "record", fields, fresh: true };
}

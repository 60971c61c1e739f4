/** Building and inspecting expressions. Every simplification here keeps the value to the last bit. */
import type { Expression, Literal, Reference, Site, Variable } from "./nodes.js";
import { evaluate, givesBoolean, givesInteger, isCostly, keepsIntegers, type Operator } from "./operators.js";
import { memoized } from "./sets.js";
import type { ScalarType } from "./shapes.js";

export const literal = (value: number | boolean): Literal => ({ kind: "literal", value });
export const ZERO = literal(0);
export const ONE = literal(1);

export function reference(variable: Variable, subscripts: Expression[] = [], site?: Site): Reference {
  return { kind: "reference", variable, subscripts, site };
}

export const extent = (variable: Variable, axis: number): Expression => ({ kind: "extent", variable, axis });

export const temporary = (name: string, type: ScalarType): Variable => ({ name, type, temporary: true });

export function operation(operator: Operator, operands: Expression[], site?: Site): Expression {
  return simplified(operator, operands) ?? { kind: "operation", operator, operands, site };
}

export const apply = (operator: Operator, ...operands: Expression[]): Expression => operation(operator, operands);
export const plus = (a: Expression, b: Expression): Expression => apply("+", a, b);
export const minus = (a: Expression, b: Expression): Expression => apply("-", a, b);
export const product = (a: Expression, b: Expression): Expression => apply("*", a, b);
export const negate = (a: Expression): Expression => apply("negate", a);

/** A whole-number expression plus a constant. */
export function shifted(base: Expression, offset: number): Expression {
  const [core, own] = splitOffset(base);
  const total = own + offset;
  if (!core) return literal(total);
  if (total === 0) return core;
  return { kind: "operation", operator: total > 0 ? "+" : "-", operands: [core, literal(Math.abs(total))] };
}

/** Takes `e + c` apart. */
export function splitOffset(expression: Expression): [Expression | undefined, number] {
  const whole = plainNumber(expression);
  if (whole !== undefined) return [undefined, whole];
  if (expression.kind !== "operation" || !["+", "-"].includes(expression.operator)) return [expression, 0];
  const offset = plainNumber(expression.operands[1]);
  if (offset === undefined) return [expression, 0];
  return [expression.operands[0], expression.operator === "+" ? offset : -offset];
}

/** The value of a number that was written out, not named. */
function plainNumber(expression: Expression | undefined): number | undefined {
  const plain = expression?.kind === "literal" && !expression.name && typeof expression.value === "number";
  return plain ? (expression.value as number) : undefined;
}

export function operandOf(expression: Expression | undefined, operator: Operator): Expression | undefined {
  return expression?.kind === "operation" && expression.operator === operator ? expression.operands[0] : undefined;
}

function simplified(operator: Operator, operands: Expression[]): Expression | undefined {
  const [a, b] = operands;
  if (operands.every((operand) => operand.kind === "literal")) {
    const value = constantValue({ kind: "operation", operator, operands });
    const plain = operands.every((operand) => !operand.name);
    if (typeof value === "boolean") return literal(value);
    if (value !== undefined && plain && (operator === "negate" || Number.isInteger(value))) return literal(value);
  }
  const [left, right] = [plainNumber(a), plainNumber(b)];
  const negatedRight = operandOf(b, "negate");
  switch (operator) {
    case "+":
    case "-":
      if (right === 0) return a;
      if (left === 0 && operator === "+") return b;
      if (negatedRight) return apply(operator === "+" ? "-" : "+", a, negatedRight);
      if (right === undefined || !Number.isInteger(right) || typeOf(a) !== "int") return undefined;
      return shifted(a, operator === "+" ? right : -right);
    case "*":
      return right === 1 ? a : left === 1 ? b : right === -1 ? negate(a) : left === -1 ? negate(b) : undefined;
    case "/":
    case "**":
      return right === 1 ? a : undefined;
    case "negate":
    case "!":
      return operandOf(a, operator);
    case "select":
      return a.kind === "literal" ? operands[a.value ? 1 : 2] : undefined;
    case "&&":
    case "||":
      if (a.kind === "literal") return a.value === (operator === "&&") ? b : a;
      return b.kind === "literal" && b.value === (operator === "&&") ? a : undefined;
    case "whole":
    case "floor":
    case "ceil":
    case "round":
    case "trunc":
      return typeOf(a) === "int" ? a : undefined;
    default:
      return undefined;
  }
}

export function constantValue(expression: Expression): number | boolean | undefined {
  if (expression.kind === "literal") return expression.value;
  if (expression.kind !== "operation") return undefined;
  const values: (number | boolean)[] = [];
  for (const operand of expression.operands) {
    const value = constantValue(operand);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return evaluate(expression.operator, values);
}

/** "int" means that the value is always whole. `typeOfVariable` lets integer inference try out a guess. */
export function typeOf(
  expression: Expression,
  typeOfVariable: (variable: Variable) => ScalarType = (variable) => variable.type,
): ScalarType {
  switch (expression.kind) {
    case "literal":
      return typeof expression.value === "boolean" ? "bool" : Number.isSafeInteger(expression.value) ? "int" : "real";
    case "reference":
      return typeOfVariable(expression.variable);
    case "extent":
      return "int";
    case "operation": {
      const { operator, operands } = expression;
      if (givesBoolean(operator)) return "bool";
      if (givesInteger(operator)) return "int";
      if (operator === "witness") return typeOf(operands[0], typeOfVariable);
      if (operator === "select") {
        const [first, second] = operands.slice(1).map((arm) => typeOf(arm, typeOfVariable));
        return first === second ? first : "real";
      }
      const allWhole = keepsIntegers(operator) && operands.every((each) => typeOf(each, typeOfVariable) === "int");
      return allWhole ? "int" : "real";
    }
  }
}

export function childrenOf(expression: Expression): Expression[] {
  return expression.kind === "operation"
    ? expression.operands
    : expression.kind === "reference"
      ? expression.subscripts
      : [];
}

export function mapChildren(expression: Expression, map: (child: Expression) => Expression): Expression {
  const before = childrenOf(expression);
  const after = before.map((child) => map(child));
  if (after.every((child, index) => child === before[index])) return expression;
  if (expression.kind === "operation") return operation(expression.operator, after, expression.site);
  return { ...(expression as Reference), subscripts: after };
}

/** Rewrites from the leaves up. */
export function rewrite(expression: Expression, map: (node: Expression) => Expression): Expression {
  return map(mapChildren(expression, (child) => rewrite(child, map)));
}

export function forEachNode(expression: Expression, visit: (node: Expression) => void): void {
  visit(expression);
  for (const child of childrenOf(expression)) forEachNode(child, visit);
}

export function someNode(expression: Expression, test: (node: Expression) => boolean): boolean {
  return test(expression) || childrenOf(expression).some((child) => someNode(child, test));
}

/** The variables whose values the expressions read. */
export function variablesRead(...expressions: Expression[]): Set<Variable> {
  const found = new Set<Variable>();
  for (const expression of expressions) {
    forEachNode(expression, (node) => node.kind === "reference" && found.add(node.variable));
  }
  return found;
}

export const readsAny = (expression: Expression, test: (variable: Variable) => boolean): boolean =>
  someNode(expression, (node) => node.kind === "reference" && test(node.variable));

export const hasCostlyOperation = (expression: Expression): boolean =>
  someNode(expression, (node) => node.kind === "operation" && isCostly(node.operator));

/** The count of operators and operands, an array element being one operand. */
export function sizeOf(expression: Expression): number {
  return expression.kind === "operation" ? expression.operands.reduce((sum, each) => sum + sizeOf(each), 1) : 1;
}

/** The variable, if the expression is a scalar variable or a whole array. */
export function asVariable(expression: Expression | undefined): Variable | undefined {
  return expression?.kind === "reference" && expression.subscripts.length === 0 ? expression.variable : undefined;
}

let nextSerial = 0;

/** A number that identifies a variable or a routine in keys. */
export const serialOf: (thing: object) => number = memoized(() => nextSerial++);

/** Equal keys mean equal expressions. */
export function keyOf(expression: Expression): string {
  switch (expression.kind) {
    case "literal":
      return Object.is(expression.value, -0) ? "-0" : String(expression.value);
    case "extent":
      return `#${serialOf(expression.variable)}.${expression.axis}`;
    case "reference":
      return `$${serialOf(expression.variable)}[${expression.subscripts.map(keyOf).join()}]`;
    case "operation":
      return `${expression.operator}(${expression.operands.map(keyOf).join()})`;
  }
}

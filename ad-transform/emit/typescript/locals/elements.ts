/** Array elements that a local can stand in for. */
import { childrenOf, forEachNode, keyOf, mapChildren, someNode, splitOffset } from "../../../ir/expressions.js";
import type { Expression, Reference, Statement, Variable } from "../../../ir/nodes.js";
import { expressionsOf, mapExpressions } from "../../../ir/statements.js";

/** A local that holds an element, or what is to be added to it. The printer names it after the element. */
export interface StandIn extends Variable {
  readonly element: Reference;
  readonly isSum?: boolean;
}

export const standIn = (element: Reference): StandIn => ({
  name: element.variable.name,
  type: element.variable.type,
  element,
});

export const isStandIn = (variable: Variable): variable is StandIn => "element" in variable;

const PLAIN_OPERATORS = new Set(["+", "-", "*", "negate"]);

/** Arithmetic on scalars, which cannot throw, and which no store to an array changes. */
export const isPlain = (expression: Expression): boolean =>
  !someNode(expression, (node) =>
    node.kind === "operation"
      ? !PLAIN_OPERATORS.has(node.operator)
      : node.kind === "reference" && node.subscripts.length > 0,
  );

export const isPlainElement = (node: Expression): node is Reference =>
  node.kind === "reference" && node.subscripts.length > 0 && node.subscripts.every(isPlain);

/** For two elements of one array: along some axis they are a constant distance apart. */
export const areDistinct = (a: Reference, b: Reference): boolean =>
  a.subscripts.some((subscript, axis) => {
    const [[core, offset], [otherCore, otherOffset]] = [splitOffset(subscript), splitOffset(b.subscripts[axis])];
    return offset !== otherOffset && (core && keyOf(core)) === (otherCore && keyOf(otherCore));
  });

/** Whether a statement evaluates its own expressions once, and takes them by value. */
const readsOnce = ({ kind }: Statement): boolean =>
  kind === "declare" || kind === "assign" || kind === "push" || kind === "if";

/** The expressions that a statement reads once, before it has any effect. */
function operandsOf(statement: Statement): Expression[] {
  if (statement.kind === "assign") return [...statement.target.subscripts, statement.value];
  return readsOnce(statement) ? expressionsOf(statement) : [];
}

/** The plain elements that a statement may read, its blocks aside. */
export function possibleReads(statement: Statement): Reference[] {
  const found: Reference[] = [];
  for (const operand of operandsOf(statement)) forEachNode(operand, (node) => isPlainElement(node) && found.push(node));
  return found;
}

/** Those that it reads whatever its conditions say. Any other may be out of range, and must not be read early. */
export function certainReads(statement: Statement): Reference[] {
  const found: Reference[] = [];
  const visit = (node: Expression): void => {
    if (isPlainElement(node)) return void found.push(node);
    const isLazy = node.kind === "operation" && ["select", "&&", "||"].includes(node.operator);
    childrenOf(node as Expression)
      .slice(0, isLazy ? 1 : undefined)
      .forEach(visit);
  };
  operandsOf(statement).forEach(visit);
  return found;
}

/** Replaces those of `possibleReads` for which `replacements` has the key. */
export function replaceReads<S extends Statement>(statement: S, replacements: ReadonlyMap<string, Expression>): S {
  const replace = (node: Expression): Expression =>
    isPlainElement(node) ? (replacements.get(keyOf(node)) ?? node) : mapChildren(node, replace);
  return replacements.size > 0 && readsOnce(statement) ? mapExpressions(statement, replace) : statement;
}

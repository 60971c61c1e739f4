/** Building, walking and rewriting statements. */
import { asVariable, keyOf, mapChildren, negate, plus, reference, rewrite } from "./expressions.js";
import type { Assign, Declare, Expression, If, Reference, Routine, Statement, Variable } from "./nodes.js";
import { memoized } from "./sets.js";

export const declare = (variable: Variable, value?: Expression): Declare => ({ kind: "declare", variable, value });

export function assign(target: Reference | Variable, value: Expression): Assign {
  return { kind: "assign", target: "kind" in target ? target : reference(target), value };
}

export const accumulate = (target: Reference, amount: Expression): Assign => assign(target, plus(target, amount));

export function branch(condition: Expression, then: Statement[], otherwise: Statement[] = []): If {
  return { kind: "if", condition, then, otherwise };
}

/** The amount added, if the statement has the form `target += amount` or `target -= amount`. */
export function incrementOf({ target, value }: Assign): Expression | undefined {
  if (value.kind !== "operation" || (value.operator !== "+" && value.operator !== "-")) return undefined;
  const [left, right] = value.operands;
  const isTarget = (operand: Expression): boolean =>
    operand.kind === "reference" && operand.variable === target.variable && keyOf(operand) === keyOf(target);
  if (isTarget(left)) return value.operator === "+" ? right : negate(right);
  return value.operator === "+" && isTarget(right) ? left : undefined;
}

export const isEmpty = (block: Statement[]): boolean => block.every((statement) => statement.kind === "comment");

export function blocksOf(statement: Statement): Statement[][] {
  if (statement.kind === "if") return [statement.then, statement.otherwise];
  return "body" in statement ? [statement.body] : [];
}

export function mapBlocks<S extends Statement>(statement: S, map: (block: Statement[]) => Statement[]): S {
  if (statement.kind === "if") return { ...statement, then: map(statement.then), otherwise: map(statement.otherwise) };
  return "body" in statement ? { ...statement, body: map(statement.body) } : statement;
}

/** The statement's own expressions, its target included, but not those of its blocks. */
export function expressionsOf(statement: Statement): Expression[] {
  switch (statement.kind) {
    case "declare":
    case "push":
      return statement.value ? [statement.value] : [];
    case "assign":
      return [statement.target, statement.value];
    case "allocate":
      return statement.extents;
    case "if":
      return [statement.condition];
    case "while":
      return [statement.condition, ...(statement.budget ? [statement.budget] : [])];
    case "for":
      return [statement.from, statement.limit, ...(statement.budget ? [statement.budget] : [])];
    case "call":
      return [...statement.bindings.values()];
    case "pop":
      return [statement.target];
    case "save":
      return statement.box.flatMap(({ start, end }) => [start, end]);
    default:
      return [];
  }
}

/** Maps the statement's own expressions. Of a target, by default, only the subscripts are mapped. */
export function mapExpressions<S extends Statement>(
  statement: S,
  map: (expression: Expression) => Expression,
  mapTarget: (target: Reference) => Reference = (target) => mapChildren(target, map) as Reference,
): S {
  switch (statement.kind) {
    case "declare":
      return statement.value ? { ...statement, value: map(statement.value) } : statement;
    case "assign":
      return { ...statement, target: mapTarget(statement.target), value: map(statement.value) };
    case "allocate":
      return { ...statement, extents: statement.extents.map((each) => map(each)) };
    case "if":
      return { ...statement, condition: map(statement.condition) };
    case "while":
      return { ...statement, condition: map(statement.condition), budget: statement.budget && map(statement.budget) };
    case "for": {
      const { from, limit, budget } = statement;
      return { ...statement, from: map(from), limit: map(limit), budget: budget && map(budget) };
    }
    case "call":
      return { ...statement, bindings: new Map([...statement.bindings].map(([leaf, actual]) => [leaf, map(actual)])) };
    case "push":
      return { ...statement, value: map(statement.value) };
    case "pop":
      return { ...statement, target: mapTarget(statement.target) };
    case "save":
      return { ...statement, box: statement.box.map(({ start, end }) => ({ start: map(start), end: map(end) })) };
    default:
      return statement;
  }
}

export function forEachStatement(block: Statement[], visit: (statement: Statement) => void): void {
  for (const statement of block) {
    visit(statement);
    for (const inner of blocksOf(statement)) forEachStatement(inner, visit);
  }
}

export function someStatement(block: Statement[], test: (statement: Statement) => boolean): boolean {
  return block.some((statement) => test(statement) || blocksOf(statement).some((inner) => someStatement(inner, test)));
}

/** Replaces every statement, inner ones first. */
export function rewriteStatements(
  block: Statement[],
  map: (statement: Statement) => Statement | Statement[],
): Statement[] {
  return block.flatMap((statement) => map(mapBlocks(statement, (inner) => rewriteStatements(inner, map))));
}

/** Rewrites every expression node that is read, from the leaves up. */
export function rewriteExpressions(block: Statement[], map: (node: Expression) => Expression): Statement[] {
  return rewriteStatements(block, (statement) => mapExpressions(statement, (each) => rewrite(each, map)));
}

export function declaredBy(statement: Statement): Variable | undefined {
  if (statement.kind === "declare" || statement.kind === "allocate") return statement.variable;
  return statement.kind === "for" ? statement.counter : undefined;
}

/** Replaces variables wherever they stand. Only a scalar that is never written may become another kind of expression. */
export function substitute(block: Statement[], replacements: ReadonlyMap<Variable, Expression>): Statement[] {
  const renamed = (variable: Variable): Variable => asVariable(replacements.get(variable)) ?? variable;
  const replace = (expression: Expression): Expression =>
    rewrite(expression, (node) => {
      if (!("variable" in node) || !replacements.has(node.variable)) return node;
      return node.variable.array ? { ...node, variable: renamed(node.variable) } : replacements.get(node.variable)!;
    });
  return rewriteStatements(block, (original) => {
    const statement = mapExpressions(original, replace, (target) => replace(target) as Reference);
    if (statement.kind === "for") return { ...statement, counter: renamed(statement.counter) };
    return { ...statement, ...("variable" in statement && { variable: renamed(statement.variable) }) };
  });
}

/** A copy that shares no local variable with the original. */
export function withFreshLocals(
  block: Statement[],
  bindings: ReadonlyMap<Variable, Expression> = new Map(),
): Statement[] {
  const replacements = new Map(bindings);
  forEachStatement(block, (statement) => {
    const local = declaredBy(statement);
    if (local) replacements.set(local, reference({ ...local }));
  });
  return substitute(block, replacements);
}

const variablesOfParameters = memoized((parameters: Routine["parameters"]) =>
  parameters.flatMap(({ leaves }) => leaves.map(({ variable }) => variable)),
);

export const leafVariables = (routine: Routine): readonly Variable[] => variablesOfParameters(routine.parameters);

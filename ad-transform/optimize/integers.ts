/**
 * Finds the locals that are integers. A local becomes one only if it is always whole and also serves as a subscript
 * or a loop bound: any other stays a double, and so overflows and rounds as it does in JavaScript.
 */
import { effectsOf } from "../analysis/effects.js";
import { asVariable, childrenOf, forEachNode, reference, typeOf, variablesRead } from "../ir/expressions.js";
import type { Expression, Statement, Variable } from "../ir/nodes.js";
import { keepsIntegers } from "../ir/operators.js";
import { addAll, cached, reachable } from "../ir/sets.js";
import type { ScalarType } from "../ir/shapes.js";
import { expressionsOf, forEachStatement, substitute } from "../ir/statements.js";
import { counterCandidate } from "./counted-loops.js";

export function inferIntegers(block: Statement[]): Statement[] {
  const values = assignedValues(block);
  const whole = alwaysWhole(values);
  const wanted = reachable(integerPositions(block).flatMap(arithmeticInputs), (variable) =>
    whole.has(variable) ? values.get(variable)?.flatMap(arithmeticInputs) : undefined,
  );
  const integers = [...wanted].filter((variable) => whole.has(variable));
  return substitute(block, new Map(integers.map((variable) => [variable, reference({ ...variable, type: "int" })])));
}

/** For each real local scalar, all that is assigned to it. One that a call writes is left out. */
function assignedValues(block: Statement[]): Map<Variable, Expression[]> {
  const values = new Map<Variable, Expression[]>();
  forEachStatement(block, (statement) => {
    if (statement.kind === "declare" && statement.variable.type === "real") {
      values.set(statement.variable, statement.value ? [statement.value] : []);
    }
    if (statement.kind === "assign") values.get(statement.target.variable)?.push(statement.value);
    if (statement.kind === "call") for (const variable of effectsOf(statement).writes) values.delete(variable);
  });
  return values;
}

function alwaysWhole(values: Map<Variable, Expression[]>): Set<Variable> {
  const readers = new Map<Variable, Variable[]>();
  for (const [variable, expressions] of values) {
    for (const input of variablesRead(...expressions)) cached(readers, input, () => []).push(variable);
  }
  const whole = new Set(values.keys());
  const guess = (variable: Variable): ScalarType => (whole.has(variable) ? "int" : variable.type);
  const doubtful = new Set(whole);
  for (const variable of doubtful) {
    doubtful.delete(variable);
    if (!whole.has(variable) || values.get(variable)!.every((value) => typeOf(value, guess) === "int")) continue;
    whole.delete(variable);
    addAll(doubtful, readers.get(variable) ?? []);
  }
  return whole;
}

function integerPositions(block: Statement[]): Expression[] {
  const positions: Expression[] = [];
  forEachStatement(block, (statement) => {
    const counting = statement.kind === "while" && counterCandidate(statement);
    if (counting) positions.push(reference(counting.counter), counting.bound);
    for (const expression of expressionsOf(statement)) {
      forEachNode(expression, (node) => {
        if (node.kind === "operation" && node.operator === "whole") positions.push(node.operands[0]);
      });
    }
  });
  return positions;
}

/** The scalars from which an integer is added up. A remainder stops the search: its dividend may be huge. */
function arithmeticInputs(expression: Expression): Variable[] {
  const variable = asVariable(expression);
  if (variable) return [variable];
  if (expression.kind !== "operation") return [];
  const { operator } = expression;
  if (operator === "select") return expression.operands.slice(1).flatMap(arithmeticInputs);
  return keepsIntegers(operator) && operator !== "%" ? childrenOf(expression).flatMap(arithmeticInputs) : [];
}

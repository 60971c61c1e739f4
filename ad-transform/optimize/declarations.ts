/** Moves declarations down to their first use, so that `let a = 0; ...; a += b` becomes `const a = b`. */
import { effectsOf } from "../analysis/effects.js";
import { asVariable, constantValue, readsAny } from "../ir/expressions.js";
import type { Assign, Expression, Statement, Variable } from "../ir/nodes.js";
import { incrementOf, mapBlocks } from "../ir/statements.js";

const isZero = (value: Expression | undefined): boolean => value !== undefined && constantValue(value) === 0;

/** What an assignment gives a scalar that holds zero, if that can be said without reading the scalar. */
function valueFromZero(statement: Assign): Expression | undefined {
  const increment = incrementOf(statement);
  const value = increment ?? statement.value;
  return readsAny(value, (variable) => variable === statement.target.variable) ? undefined : value;
}

/** A declaration that reads nothing which could change, or a scalar that is set to zero. */
function deferrable(statement: Statement): Variable | undefined {
  if ("fromTape" in statement && statement.fromTape) return undefined;
  if (statement.kind === "allocate") return statement.variable;
  if (statement.kind === "declare") return !statement.value || isZero(statement.value) ? statement.variable : undefined;
  return statement.kind === "assign" && isZero(statement.value) ? asVariable(statement.target) : undefined;
}

export function sinkDeclarations(block: Statement[]): Statement[] {
  const users = new Map<Variable, number>();
  for (const statement of block) {
    for (const variable of effectsOf(statement).mentions) users.set(variable, (users.get(variable) ?? 0) + 1);
  }
  const waiting = new Map<Variable, Statement>();
  const result: Statement[] = [];
  for (let statement of block) {
    const first = statement.kind === "assign" ? waiting.get(asVariable(statement.target)!) : undefined;
    const value = first && statement.kind === "assign" && valueFromZero(statement);
    if (value && statement.kind === "assign") {
      const { target, site } = statement;
      waiting.delete(target.variable);
      statement = first.kind === "declare" ? { ...first, value, site } : { ...statement, value };
    }
    for (const variable of effectsOf(statement).mentions) {
      const deferred = waiting.get(variable);
      if (!deferred) continue;
      waiting.delete(variable);
      const inside =
        users.get(variable) === 1 && deferred.kind !== "assign" && intoOneArm(statement, deferred, variable);
      if (inside) statement = inside;
      else result.push(deferred);
    }
    const variable = deferrable(statement);
    if (variable) waiting.set(variable, statement);
    else result.push(statement);
  }
  return [...result, ...waiting.values()].map((statement) => mapBlocks(statement, sinkDeclarations));
}

function intoOneArm(statement: Statement, declaration: Statement, variable: Variable): Statement | undefined {
  if (statement.kind !== "if" || effectsOf({ ...statement, then: [], otherwise: [] }).mentions.has(variable)) return;
  const uses = (arm: Statement[]): boolean => arm.some((each) => effectsOf(each).mentions.has(variable));
  if (uses(statement.then) && uses(statement.otherwise)) return undefined;
  return mapBlocks(statement, (arm) => (uses(arm) ? [declaration, ...arm] : arm));
}

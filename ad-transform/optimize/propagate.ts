/** Copy propagation, common subexpressions and branches on constants, in one walk down the code. */
import { effectsOf, mutatedIn } from "../analysis/effects.js";
import { asVariable, keyOf, reference, rewrite, splitOffset, typeOf, variablesRead } from "../ir/expressions.js";
import type { Declare, Expression, Statement, Variable } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { mapBlocks, mapExpressions } from "../ir/statements.js";

export function propagate(body: Statement[]): Statement[] {
  const mutated = mutatedIn(body);
  const copies = new Map<Variable, Expression>();
  const extents = new Map<Variable, Expression[]>();
  /** The constant that holds each expression's value, while it does. */
  const holders = new Map<string, Variable>();
  const keysReading = new Map<Variable, string[]>();

  const update = (expression: Expression): Expression =>
    rewrite(expression, (node) => {
      if (node.kind === "extent") return extents.get(node.variable)?.[node.axis] ?? node;
      if (node.kind === "literal") return node;
      if (node.kind === "reference") return copies.get(node.variable) ?? node;
      const holder = typeOf(node) === "real" && holders.get(keyOf(node));
      return holder ? reference(holder) : node;
    });

  function invalidate(statement: Statement): void {
    for (const variable of effectsOf(statement).writes) {
      for (const key of keysReading.get(variable)?.splice(0) ?? []) holders.delete(key);
    }
  }

  function isCopy({ variable }: Declare, value: Expression): boolean {
    if (value.kind === "literal") return variable.temporary === true;
    const [core] = variable.type === "int" && variable.temporary ? splitOffset(value) : [value];
    if (core?.kind === "extent") return variable.temporary === true;
    const source = asVariable(core);
    return source !== undefined && source.type === variable.type && !mutated.has(source);
  }

  /** Whether the declaration stays. */
  function noteDeclaration(statement: Declare, added: string[]): boolean {
    const { variable, value } = statement;
    // The two sweeps of an adjoint each declare the same variable.
    copies.delete(variable);
    if (!value || mutated.has(variable)) return true;
    const key = keyOf(value);
    const holder = holders.get(key);
    const same = holder?.type === variable.type ? reference(holder) : value;
    if (isCopy(statement, same)) {
      copies.set(variable, same);
      return false;
    }
    if (value.kind === "literal" || asVariable(value)) return true;
    holders.set(key, variable);
    added.push(key);
    for (const input of variablesRead(value)) cached(keysReading, input, () => []).push(key);
    return true;
  }

  function walk(block: Statement[]): Statement[] {
    const added: string[] = [];
    const result = block.flatMap((original): Statement | Statement[] => {
      if (original.kind === "for" || original.kind === "while") invalidate(original);
      const statement = mapExpressions(original, update);
      if (statement.kind === "declare") return noteDeclaration(statement, added) ? statement : [];
      if (statement.kind === "allocate") extents.set(statement.variable, statement.extents);
      if (statement.kind === "if" && statement.condition.kind === "literal") {
        return walk(statement.condition.value ? statement.then : statement.otherwise);
      }
      const walked = mapBlocks(statement, walk);
      invalidate(original);
      return walked;
    });
    for (const key of added) holders.delete(key);
    return result;
  }

  return walk(body);
}

/** Folds a compiler-made constant that is used once into the statement that uses it. */
import { effectsOf, mutatedIn } from "../analysis/effects.js";
import { asVariable, forEachNode, rewrite, sizeOf, typeOf, variablesRead } from "../ir/expressions.js";
import type { Expression, Statement, Variable } from "../ir/nodes.js";
import { expressionsOf, forEachStatement, mapBlocks, mapExpressions } from "../ir/statements.js";

/** A larger value keeps its name, which is usually that of the helper that computed it. */
const LARGEST_FOLDED = 12;

export function foldTemporaries(body: Statement[]): Statement[] {
  const mutated = mutatedIn(body);
  const uses = new Map<Variable, number>();
  forEachStatement(body, (statement) => {
    for (const expression of expressionsOf(statement)) {
      forEachNode(expression, (node) => {
        if (node.kind === "reference") uses.set(node.variable, (uses.get(node.variable) ?? 0) + 1);
      });
    }
  });

  function walk(block: Statement[]): Statement[] {
    const result: (Statement | undefined)[] = [];
    const candidates = new Map<Variable, { value: Expression; position: number }>();
    const lastWrite = new Map<Variable, number>();

    const fold = (expression: Expression): Expression =>
      rewrite(expression, (node) => {
        const candidate = candidates.get(asVariable(node)!);
        if (!candidate) return node;
        const { value, position } = candidate;
        if (sizeOf(value) > LARGEST_FOLDED && node !== expression) return node;
        if ([...variablesRead(value)].some((input) => (lastWrite.get(input) ?? -1) > position)) return node;
        result[position] = undefined;
        return value;
      });

    for (const original of block) {
      const evaluatesOnce = ["declare", "assign", "if", "push"].includes(original.kind);
      const inner = mapBlocks(original, walk);
      const statement = evaluatesOnce ? mapExpressions(inner, fold) : inner;
      for (const variable of effectsOf(statement).writes) lastWrite.set(variable, result.length);
      if (statement.kind === "declare" && statement.value) {
        const { variable, value } = statement;
        const keepsType = variable.type !== "int" || typeOf(value) === "int";
        if (variable.temporary && uses.get(variable) === 1 && !mutated.has(variable) && keepsType) {
          candidates.set(variable, { value, position: result.length });
        }
      }
      result.push(statement);
    }
    return result.filter((statement) => statement !== undefined);
  }

  return walk(body);
}

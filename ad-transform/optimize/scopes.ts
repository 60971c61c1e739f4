/**
 * Fortran habits declare all scalars at the top and reuse them. Where such a scalar starts a new life inside a loop
 * or as a loop's counter, it gets a declaration of its own there, so that it no longer ties iterations together.
 */
import { effectsOf } from "../analysis/effects.js";
import { Liveness } from "../analysis/liveness.js";
import { asVariable, reference } from "../ir/expressions.js";
import type { Expression, Routine, Statement, Variable } from "../ir/nodes.js";
import { addAll, cached, intersection } from "../ir/sets.js";
import { declaredBy, forEachStatement, leafVariables, mapBlocks, substitute } from "../ir/statements.js";
import { counterCandidate } from "./counted-loops.js";

/** Records, for each loop, those of its variables that are live at its head and after it. Nothing counts as dead. */
class LoopLiveness extends Liveness {
  readonly before = new Map<Statement, Set<Variable>>();
  readonly after = new Map<Statement, Set<Variable>>();

  protected override statement(statement: Statement, live: Set<Variable>): void {
    const note = (table: Map<Statement, Set<Variable>>): void => {
      if (statement.kind !== "while" && statement.kind !== "for") return;
      addAll(
        cached(table, statement, () => new Set()),
        intersection(effectsOf(statement).writes, live),
      );
    };
    note(this.after);
    super.statement(statement, live);
    note(this.before);
  }

  protected override whole(statement: Statement, live: Set<Variable>): void {
    super.whole(statement, live);
    addAll(live, effectsOf(statement).reads);
  }

  protected override isPinned(): boolean {
    return true;
  }
}

export function narrowScopes(routine: Routine): Statement[] {
  const liveness = new LoopLiveness();
  liveness.block(routine.body, new Set(leafVariables(routine)));
  const scalars = new Set<Variable>();
  forEachStatement(routine.body, (statement) => statement.kind === "declare" && scalars.add(declaredBy(statement)!));
  const fresh = (variables: Iterable<Variable>): Map<Variable, Expression> =>
    new Map([...variables].map((variable) => [variable, reference({ ...variable })]));

  function walk(block: Statement[]): Statement[] {
    const result: Statement[] = [];
    for (const original of block) {
      const statement = mapBlocks(original, walk);
      if (statement.kind !== "while" && statement.kind !== "for") {
        result.push(statement);
        continue;
      }
      const written = intersection(effectsOf(statement).writes, scalars);
      const own = fresh([...written].filter((variable) => !liveness.before.get(original)!.has(variable)));
      const declarations = [...own.values()].map((copy): Statement => ({
        kind: "declare",
        variable: asVariable(copy)!,
      }));
      const loop = {
        ...statement,
        body: [...declarations, ...(own.size ? substitute(statement.body, own) : statement.body)],
      };

      const counter = loop.kind === "while" ? counterCandidate(loop)?.counter : undefined;
      const start = result.at(-1);
      const restarts = start?.kind === "assign" && asVariable(start.target) === counter;
      if (counter && restarts && written.has(counter) && !liveness.after.get(original)!.has(counter)) {
        const copy = fresh([counter]);
        result.pop();
        result.push({ kind: "declare", variable: asVariable(copy.get(counter))!, value: start.value });
        result.push(...substitute([loop], copy));
      } else result.push(loop);
    }
    return result;
  }

  return walk(routine.body);
}

/**
 * Which statements must run, given the variables whose final values matter. Dead-code removal uses this as it
 * stands; the adjoint adds what its backward sweep will ask for.
 */
import { variablesRead } from "../ir/expressions.js";
import type { For, If, Statement, Variable, While } from "../ir/nodes.js";
import { addAll, cached, intersection, intersects } from "../ir/sets.js";
import { expressionsOf } from "../ir/statements.js";
import { effectsOf } from "./effects.js";

export class Liveness {
  readonly executed = new Set<Statement>();
  /** What is live at each loop's head. It only grows, so nested loops are not solved anew on each visit. */
  private readonly loopHeads = new Map<Statement, Set<Variable>>();

  /** Turns `live`, the variables live after the block, into those live before it. */
  block(block: Statement[], live: Set<Variable>): Set<Variable> {
    for (let index = block.length - 1; index >= 0; index--) this.statement(block[index], live);
    return live;
  }

  protected statement(statement: Statement, live: Set<Variable>): void {
    if (statement.kind === "if") this.branch(statement, live);
    else if (statement.kind === "for" || statement.kind === "while") this.loop(statement, live);
    else this.whole(statement, live);
  }

  /** Whether a branch or loop must be evaluated even if nothing in it runs. */
  protected isPinned(statement: Statement): boolean {
    return effectsOf(statement).usesTape;
  }

  /** A statement that runs entirely or not at all. */
  protected whole(statement: Statement, live: Set<Variable>): void {
    const { reads, writes, usesTape } = effectsOf(statement);
    const runs =
      usesTape ||
      statement.kind === "allocate" ||
      (statement.kind === "declare" ? live.has(statement.variable) : intersects(writes, live));
    if (statement.kind === "declare" || statement.kind === "allocate") live.delete(statement.variable);
    if ("target" in statement && !statement.target.variable.array) live.delete(statement.target.variable);
    if (!runs) return;
    this.executed.add(statement);
    addAll(live, reads);
  }

  private header(statement: Statement, inner: Statement[], live: Set<Variable>): void {
    const works = (each: Statement): boolean => this.executed.has(each) && each.kind !== "allocate";
    if (!this.isPinned(statement) && !inner.some(works)) return;
    this.executed.add(statement);
    addAll(live, variablesRead(...expressionsOf(statement)));
  }

  private branch(statement: If, live: Set<Variable>): void {
    const after = intersection(effectsOf(statement).mentions, live);
    for (const variable of after) live.delete(variable);
    for (const arm of [statement.then, statement.otherwise]) addAll(live, this.block(arm, new Set(after)));
    this.header(statement, [...statement.then, ...statement.otherwise], live);
  }

  private loop(statement: For | While, live: Set<Variable>): void {
    let solved = this.loopHeads.get(statement)?.size ?? -1;
    const head = cached(this.loopHeads, statement, () => new Set<Variable>());
    addAll(head, intersection(effectsOf(statement).mentions, live));
    while (head.size !== solved) {
      solved = head.size;
      addAll(head, this.block(statement.body, new Set(head)));
      if (statement.kind === "for") head.delete(statement.counter);
      this.header(statement, statement.body, head);
    }
    addAll(live, head);
  }
}

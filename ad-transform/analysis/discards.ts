/**
 * Which values are sure to reach a routine's outputs, so that a NaN or an infinity in them would show there. Any other
 * may be discarded: by a branch, by a later store, or by an operator that saturates. Its adjoint is then zero, and
 * must stay zero whatever slope it meets.
 *
 * The walk goes backwards, with the set of variables whose present values reach the outputs. A vector joins the set
 * where a loop reads all of it. A field's stencils never cover its halo, so a field joins where loops sweep it at all,
 * and leaves only at a store that depends on the data.
 */
import { absorbs } from "../derive/rules.js";
import { asVariable, constantValue, extent, keyOf, readsAny, someNode } from "../ir/expressions.js";
import type { Assign, Call, Expression, For, If, Reference, Routine, Statement, Variable } from "../ir/nodes.js";
import { addAll, cached, intersection, memoized, union } from "../ir/sets.js";
import { forEachStatement, leafVariables, someStatement } from "../ir/statements.js";
import { effectsOf, effectsOfRoutine, leavesBoundTo, mutatedIn } from "./effects.js";

/** The references from which a NaN or an infinity is sure to spread to the expression's value. */
function spreading(node: Expression): Reference[] {
  if (node.kind === "reference") return node.variable.type === "real" ? [node] : [];
  if (node.kind !== "operation") return [];
  if (node.operator !== "select")
    return node.operands.flatMap((each, at) => (absorbs(node, at) ? [] : spreading(each)));
  const [first, second] = node.operands.slice(1).map(spreading);
  const inSecond = new Set(second.map(keyOf));
  return first.filter((each) => inSecond.has(keyOf(each)));
}

export class Discards {
  /** The assignments and declarations whose values reach the outputs. */
  private readonly sure = new Set<Statement>();
  private readonly callOutputs = new Map<Call, Set<Variable>>();
  private readonly lengths = new Map<Variable, Expression>();
  private readonly loops = new Map<Variable, For>();
  /** Integers and flags that do not depend on the data: parameters, counters, and constants made of those. */
  private readonly structural: Set<Variable>;
  /** How many of the enclosing branches depend on the data. */
  private masks = 0;
  /** The parameters whose values on entry reach the outputs. */
  readonly inputs: Set<Variable>;

  /** `outputs` are the written parameters that the caller does not discard. */
  constructor(routine: Routine, body: Statement[], outputs: ReadonlySet<Variable>) {
    const mutated = mutatedIn(body);
    const canBeStructural = (each: Variable): boolean => !each.array && each.type !== "real" && !mutated.has(each);
    this.structural = new Set(leafVariables(routine).filter(canBeStructural));
    forEachStatement(body, (each) => {
      if (each.kind === "allocate") this.lengths.set(each.variable, each.extents[0]);
      if (each.kind === "for" && !this.readsData(each.from) && !this.readsData(each.limit))
        this.structural.add(each.counter);
      if (each.kind === "declare" && canBeStructural(each.variable) && each.value && !this.readsData(each.value))
        this.structural.add(each.variable);
    });
    this.inputs = intersection(leafVariables(routine), this.block(body, new Set(outputs)));
  }

  mayDiscard(statement: Statement): boolean {
    return !this.sure.has(statement);
  }

  /** The parameters that a callee writes, and whose values then reach the outputs. */
  outputsOf(call: Call): Set<Variable> {
    return this.callOutputs.get(call) ?? new Set();
  }

  private readsData(expression: Expression): boolean {
    return readsAny(expression, (input) => !this.structural.has(input));
  }

  private block(block: Statement[], reaching: Set<Variable>): Set<Variable> {
    return block.reduceRight((after, statement) => this.statement(statement, after), reaching);
  }

  private statement(statement: Statement, reaching: Set<Variable>): Set<Variable> {
    switch (statement.kind) {
      case "declare":
      case "assign": {
        const { variable } = statement.kind === "assign" ? statement.target : statement;
        const isSure = reaching.has(variable);
        this.sure[isSure ? "add" : "delete"](statement);
        if (statement.kind === "declare" || this.overwrites(statement)) reaching.delete(variable);
        return isSure && statement.value ? this.read(statement.value, reaching) : reaching;
      }
      case "allocate":
        reaching.delete(statement.variable);
        return reaching;
      case "call":
        return this.call(statement, reaching);
      case "if":
        return this.branch(statement, reaching);
      case "for":
      case "while":
        return this.loop(statement, reaching);
      default:
        return reaching;
    }
  }

  private overwrites({ target, value }: Assign): boolean {
    const isTarget = (node: Expression): boolean =>
      node.kind === "reference" && node.variable === target.variable && keyOf(node) === keyOf(target);
    if (spreading(value).some(isTarget)) return false;
    return target.subscripts.length < 2 || this.masks > 0 || someNode(value, isTarget);
  }

  private read(value: Expression, reaching: Set<Variable>): Set<Variable> {
    for (const each of spreading(value)) if (this.covers(each)) reaching.add(each.variable);
    return reaching;
  }

  /** Whether the reference, over the enclosing loops, stands for all of its variable. */
  private covers({ variable, subscripts }: Reference): boolean {
    if (subscripts.length === 0) return true;
    if (subscripts.length > 1) {
      const isSwept = subscripts.some((each) => readsAny(each, (input) => this.loops.has(input)));
      return isSwept && subscripts.every((each) => constantValue(each) === undefined && !this.readsData(each));
    }
    const loop = this.loops.get(asVariable(subscripts[0])!);
    const length = this.lengths.get(variable) ?? extent(variable, 0);
    return loop?.step === 1 && constantValue(loop.from) === 0 && keyOf(loop.limit) === keyOf(length);
  }

  private call(call: Call, reaching: Set<Variable>): Set<Variable> {
    const outputs = intersection(leavesBoundTo(call, reaching), effectsOfRoutine(call.callee).writes);
    this.callOutputs.set(call, outputs);
    for (const variable of effectsOf(call).writes) reaching.delete(variable);
    for (const leaf of inputsReaching(call.callee, outputs)) {
      const actual = call.bindings.get(leaf);
      if (actual) this.read(actual, reaching);
    }
    return reaching;
  }

  private branch({ condition, then, otherwise }: If, after: Set<Variable>): Set<Variable> {
    const isMask = this.readsData(condition);
    this.masks += Number(isMask);
    const [first, second] = [then, otherwise].map((arm) => this.block(arm, new Set(after)));
    this.masks -= Number(isMask);
    const before = intersection(first, second);
    // A switch or a test of subscripts only chooses among the stencils that sweep a field.
    const swept = [...union(first, second)].filter((each) => !isMask && isField(each) && !after.has(each));
    return addAll(before, swept);
  }

  private loop(loop: Extract<Statement, { kind: "for" | "while" }>, after: Set<Variable>): Set<Variable> {
    if (loop.kind === "for") this.loops.set(loop.counter, loop);
    const atEnd = new Set(after);
    for (;;) {
      const atStart = this.block(loop.body, new Set(atEnd));
      // What the next iteration overwrites is lost.
      const lost = [...atEnd].filter((each) => !atStart.has(each) && !hasOwnElements(loop, each));
      for (const variable of lost) atEnd.delete(variable);
      if (lost.length > 0) continue;
      // There may be no iteration at all, but a counted loop over an array then has no element to miss.
      return new Set([...atStart].filter((each) => after.has(each) || (each.array && loop.kind === "for")));
    }
  }
}

const isField = ({ array }: Variable): boolean => (array?.rank ?? 1) > 1;

/** Whether each iteration stores only to elements of the array that its counter picks. */
function hasOwnElements(loop: Statement, array: Variable): boolean {
  if (loop.kind !== "for" || !array.array) return false;
  const isPicked = (subscript: Expression): boolean =>
    readsAny(subscript, (input) => input === loop.counter) && !readsAny(subscript, (input) => !!input.array);
  return !someStatement(loop.body, (each) =>
    each.kind === "assign"
      ? each.target.variable === array && !each.target.subscripts.some(isPicked)
      : each.kind === "call" && effectsOf(each).writes.has(array),
  );
}

const summaries = memoized<Routine, Map<string, Set<Variable>>>(() => new Map());

function inputsReaching(routine: Routine, outputs: ReadonlySet<Variable>): Set<Variable> {
  const key = leafVariables(routine).map((leaf) => Number(outputs.has(leaf)));
  return cached(summaries(routine), key.join(""), () => new Discards(routine, routine.body, outputs).inputs);
}

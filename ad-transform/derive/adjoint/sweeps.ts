/**
 * Writes the two sweeps of a block. The forward sweep saves a value just before overwriting it, if that value is
 * `required`: read by the adjoint of an earlier statement. The backward sweep puts it back on the way up.
 */
import { dependenceOf, settledArrays } from "../../analysis/dependence.js";
import { callOf, effectsOf, effectsOfBlock, leavesBoundTo } from "../../analysis/effects.js";
import { boxesOfNest } from "../../analysis/footprints.js";
import { ONE, reference, temporary, ZERO } from "../../ir/expressions.js";
import type { Call, For, If, Statement, Variable, While } from "../../ir/nodes.js";
import { addAll, cached, intersection, intersects, memoized, union } from "../../ir/sets.js";
import { accumulate, branch, declare, isEmpty, mapBlocks, rewriteStatements } from "../../ir/statements.js";
import { reversedLoop } from "../../optimize/counted-loops.js";
import { callCustomRule } from "../custom-rules.js";
import { keyOfSet } from "../instances.js";
import { carryLocals, declareAdjoints } from "./carry.js";
import { checkpointSchedule } from "./checkpoints.js";
import { undoably } from "./journal.js";
import type { AdjointLiveness, Reversal } from "./reversal.js";
import { routinesFromSweeps, type SplitRoutines } from "./routines.js";
import { saveValue, saveVariables, sequence, type Storage, type Sweeps } from "./saves.js";

const forwardOnly = (...forward: Statement[]): Sweeps => ({ forward, backward: [] });
const backwardOnly = (backward: Statement[]): Sweeps => ({ forward: [], backward });

export class SweepWriter {
  constructor(
    private readonly reversal: Reversal,
    private readonly liveness: AdjointLiveness,
    /** Arrays of which an enclosing loop overwrites nothing that is needed, so that no store to them is saved. */
    private readonly settled: ReadonlySet<Variable> = new Set(),
    /** Those of them that hold their final values already, so that the stores are not repeated either. */
    private readonly complete: ReadonlySet<Variable> = new Set(),
  ) {}

  /** Both sweeps in one scope, one straight after the other. */
  together(block: Statement[], required: Set<Variable>): Sweeps {
    return declareAdjoints(this.reversal, this.block(block, required, "scope"));
  }

  /** The sweeps as two blocks. `hoisted` are declarations for the scope around both. */
  apart(block: Statement[], required: Set<Variable>, storage: Storage): Sweeps & { hoisted: Statement[] } {
    return carryLocals(
      this.reversal,
      declareAdjoints(this.reversal, this.block(block, required, storage)),
      required,
      storage,
    );
  }

  /** Brings `required` from the start of the block to its end. A comment heads its statements in both sweeps. */
  private block(block: Statement[], required: Set<Variable>, storage: Storage): Sweeps {
    const groups: { comment: Statement[]; parts: Sweeps[] }[] = [{ comment: [], parts: [] }];
    for (const statement of block) {
      if (statement.kind === "comment") groups.push({ comment: [statement], parts: [] });
      else groups.at(-1)!.parts.push(this.statement(statement, required, storage));
    }
    return sequence(
      groups.map(({ comment, parts }) => {
        const { forward, backward } = sequence(parts);
        const works = forward.some((each) => each.kind !== "declare" || each.value);
        return {
          forward: works ? [...comment, ...forward] : forward,
          backward: backward.length ? [...comment, ...backward] : [],
        };
      }),
    );
  }

  private statement(statement: Statement, required: Set<Variable>, storage: Storage): Sweeps {
    const { method, hasAdjoint, needs, code = [] } = this.reversal.plan(statement);
    const runs = this.liveness.executed.has(statement);
    if (statement.kind === "allocate" || statement.kind === "declare") {
      required.delete(statement.variable);
      addAll(required, needs);
      return { forward: [runs ? statement : declare(statement.variable)], backward: code };
    }
    if (!runs && !hasAdjoint) return forwardOnly();
    const overwritten = [...(runs ? effectsOf(statement).writes : [])].filter(
      (variable) => !this.settled.has(variable),
    );
    const endangered = (): Set<Variable> => intersection(overwritten, required);

    if (statement.kind === "assign") {
      const { target } = statement;
      addAll(required, needs);
      if (endangered().size === 0) return { forward: runs ? this.withoutRepeats(statement) : [], backward: code };
      if (!target.variable.array) required.delete(target.variable);
      return sequence([backwardOnly(code), saveValue(target, storage), forwardOnly(statement)]);
    }
    if (!hasAdjoint && ![...endangered()].some((variable) => variable.array)) {
      // Passive work on scalars is undone in one go, without retracing it.
      const saved = endangered();
      for (const variable of saved) required.delete(variable);
      return sequence([saveVariables(saved, storage), forwardOnly(...this.withoutRepeats(this.sliced(statement)))]);
    }
    if (method === "retraced") return this.retraced(statement as If | For | While, required, storage);
    if (method === "split") return this.call(statement as Call, required);

    // The adjoint starts from the state before the statement, but for arrays that are as good afterwards.
    const nest = method === "recomputed" ? (statement as For) : undefined;
    const boxesOf = nest && ((array: Variable) => boxesOfNest(nest, array));
    const candidates = nest && runs ? [...settledArrays(nest)] : [];
    // One journal undoes all its arrays at once, so an array that needs it goes back before the adjoint.
    const settled = new Set(candidates.filter((array) => !endangered().has(array) || boxesOf!(array)));
    const restoredLast = intersection(endangered(), settled);
    const adjoint = hasAdjoint ? this.adjointFromInputs(statement as For | While | Call, required, settled) : [];
    addAll(required, needs);
    const restoredFirst = [...endangered()].filter((variable) => !settled.has(variable));
    return sequence([
      saveVariables(restoredLast, storage, (array) => boxesOf!(array)!),
      backwardOnly(adjoint),
      undoably(runs ? this.withoutRepeats(statement) : [], restoredFirst, storage, boxesOf),
    ]);
  }

  private withoutRepeats(statement: Statement): Statement[] {
    if (!intersects(this.complete, effectsOf(statement).writes)) return [statement];
    return rewriteStatements([statement], (each) =>
      each.kind === "assign" && this.complete.has(each.target.variable) ? [] : each,
    );
  }

  /** A branch or loop without the statements that need not run. */
  private sliced(statement: Statement): Statement {
    if (this.reversal.plan(statement).method !== "retraced") return statement;
    return mapBlocks(statement, (block) =>
      block.flatMap((each) => {
        if (each.kind === "comment" || this.liveness.executed.has(each)) return [this.sliced(each)];
        return each.kind === "declare" ? [declare(each.variable)] : [];
      }),
    );
  }

  /** Code that starts from the state before the statement, and leaves the required part of that state as it is. */
  private adjointFromInputs(
    statement: For | While | Call,
    required: ReadonlySet<Variable>,
    settled: ReadonlySet<Variable>,
  ): Statement[] {
    const { reversal } = this;
    if (statement.kind === "call") {
      const code = callCustomRule(reversal.instance, statement, statement.callee.rule!.adjoint);
      const { forward, backward } = undoably(code, intersection(effectsOfBlock(code).writes, required), "scope");
      return [...forward, ...backward];
    }
    const liveness = reversal.iterationLiveness(statement);
    const writer = new SweepWriter(reversal, liveness, union(this.settled, settled), union(this.complete, settled));
    const iteration = (kept: Set<Variable>): Statement[] => {
      const { forward, backward } = writer.together(statement.body, kept);
      return [...forward, ...backward];
    };
    if (statement.kind === "while" || reversal.plan(statement).method === "checkpointed")
      return checkpointSchedule(statement, required, iteration);
    const body = iteration(intersection(effectsOf(statement).writes, required));
    const orderMatters = [...dependenceOf(statement).sharing.values()].includes("unread");
    const loop = { ...statement, body, selfContained: true };
    return [orderMatters ? reversedLoop(loop, body) : loop];
  }

  private call(call: Call, required: Set<Variable>): Sweeps {
    const callee = this.reversal.calleeOf(call);
    const { instance } = callee;
    const outputs = this.liveness.callOutputs.get(call) ?? instance.outputsAmong(new Set(call.bindings.keys()));
    const routines = splitRoutines(callee, outputs, instance.outputsAmong(leavesBoundTo(call, required)));
    addAll(required, this.reversal.plan(call).needs);
    const bindings = this.reversal.instance.bindingsWithShadows(call);
    const [forward, backward] = [routines.forward, routines.backward].map((routine) =>
      isEmpty(routine.body) ? [] : [callOf(routine, bindings, call)],
    );
    return { forward, backward };
  }

  private retraced(statement: If | For | While, required: Set<Variable>, storage: Storage): Sweeps {
    const { writes } = effectsOf(statement);
    if (statement.kind === "if") {
      const before = intersection(writes, required);
      for (const variable of before) required.delete(variable);
      const [then, otherwise] = [statement.then, statement.otherwise].map((arm) => {
        const inner = new Set(before);
        const sweeps = this.apart(arm, inner, storage);
        addAll(required, inner);
        return sweeps;
      });
      const join = (a: Statement[], b: Statement[]): Statement[] =>
        isEmpty([...a, ...b]) ? [] : [branch(statement.condition, a, b)];
      return {
        forward: [...then.hoisted, ...otherwise.hoisted, ...join(then.forward, otherwise.forward)],
        backward: join(then.backward, otherwise.backward).map((each) => ({ ...each, retraces: true })),
      };
    }
    const settled = [...(statement.kind === "for" ? settledArrays(statement) : [])].filter(
      (array) => !required.has(array),
    );
    const writer = new SweepWriter(this.reversal, this.liveness, union(this.settled, settled), this.complete);
    // What one iteration's adjoint needs, the next iteration must not lose.
    addAll(required, this.reversal.plan(statement).needs);
    const inner = intersection(writes, required);
    const { forward, backward } = writer.apart(statement.body, inner, "tape");
    addAll(required, inner);
    if (isEmpty(backward)) return forwardOnly({ ...statement, body: forward });
    if (statement.kind === "for")
      return { forward: [{ ...statement, body: forward }], backward: [reversedLoop(statement, backward)] };
    const [trips, counter] = [{ name: "trips", type: "int" } as const, temporary("trip", "int")];
    this.reversal.mutated.add(trips);
    required.add(trips);
    return {
      forward: [declare(trips, ZERO), { ...statement, body: [...forward, accumulate(reference(trips), ONE)] }],
      backward: [{ kind: "for", counter, from: reference(trips), limit: ZERO, step: -1, body: backward }],
    };
  }
}

const variants = memoized<Reversal, Map<string, SplitRoutines>>(() => new Map());

/** `outputs` are read after the forward sweep; `required` are as before it once the backward sweep has run. */
function splitRoutines(
  reversal: Reversal,
  outputs: ReadonlySet<Variable>,
  required: ReadonlySet<Variable>,
): SplitRoutines {
  return cached(variants(reversal), `${keyOfSet(outputs)}|${keyOfSet(required)}`, () => {
    const writer = new SweepWriter(reversal, reversal.liveness(outputs));
    return routinesFromSweeps(reversal.instance, writer.apart(reversal.body, new Set(required), "tape"), outputs);
  });
}

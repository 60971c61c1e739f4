/**
 * The analysis behind one routine's adjoint: how each statement is reversed, which values that needs (to be
 * recorded), and which forward statements must run to provide them (adjoint liveness).
 */
import { needsNoTape } from "../../analysis/dependence.js";
import {
  actualsOf,
  effectsOf,
  effectsOfBlock,
  effectsOfRoutine,
  leavesBoundTo,
  mutatedIn,
} from "../../analysis/effects.js";
import { Liveness } from "../../analysis/liveness.js";
import { readsAny, sizeOf, someNode, variablesRead } from "../../ir/expressions.js";
import type { Call, Expression, For, Statement, Variable, While } from "../../ir/nodes.js";
import { isCostly } from "../../ir/operators.js";
import { addAll, cached, intersection, memoized, union } from "../../ir/sets.js";
import { blocksOf, forEachStatement, leafVariables } from "../../ir/statements.js";
import { keyOfSet, type Instance } from "../instances.js";
import { withRootsSolvedFirst } from "../roots/solve-first.js";
import { inputsOfSteps } from "./checkpoints.js";
import { fixControls } from "./controls.js";
import { transpose } from "./transpose.js";

interface Plan {
  /**
   * - `simple`: an assignment or declaration, whose adjoint is `code`.
   * - `retraced`: a branch or loop whose path the backward sweep follows from the tape.
   * - `recomputed`: a loop whose iterations are each recomputed and reversed at once.
   * - `checkpointed`: a time loop under a memory budget.
   * - `split`: a call of the callee's forward sweep, and later of its backward sweep.
   * - `custom`: a call that has a rule of its own.
   */
  method: "simple" | "retraced" | "recomputed" | "checkpointed" | "split" | "custom";
  /** Whether it changes any adjoint. */
  hasAdjoint: boolean;
  /** The basic state that its adjoint reads. */
  needs: Set<Variable>;
  code?: Statement[];
}

/** In expression nodes: the largest definition that the backward sweep computes again rather than keeps. */
const LARGEST_RECOMPUTED = 24;

const isTranscendental = (node: Expression): boolean =>
  node.kind === "operation" && isCostly(node.operator) && node.operator !== "/" && node.operator !== "%";

export const reversalOf: (instance: Instance) => Reversal = memoized((instance: Instance) => new Reversal(instance));

export class Reversal {
  readonly body: Statement[];
  readonly mutated: Set<Variable>;
  /** The parameters that the caller must keep unchanged from the forward sweep to the backward one. */
  readonly needs: Set<Variable>;
  /** Variables that hold the same value in both sweeps without being recorded: parameters, counters, cheap constants. */
  readonly reproducible: Set<Variable>;
  private readonly plans = new Map<Statement, Plan>();
  private readonly analyses = new Map<string, AdjointLiveness>();
  private readonly iterations = new Map<For | While, AdjointLiveness>();

  constructor(readonly instance: Instance) {
    const { routine, active } = instance;
    const { reads, writes } = effectsOfRoutine(routine);
    const readOnly = [...reads].filter((variable) => !writes.has(variable));
    const kept = new Set(readOnly.filter((variable) => routine.entry || !variable.array || !active.has(variable)));
    const body = withRootsSolvedFirst(instance);
    this.mutated = mutatedIn(body);
    this.body = fixControls(body, (variable) => (variable.array ? kept.has(variable) : !this.mutated.has(variable)));
    this.needs = union(kept, intersection(this.needsOf(this.body), new Set(leafVariables(routine))));

    this.reproducible = intersection(readOnly, this.needs);
    forEachStatement(this.body, (statement) => {
      if (statement.kind === "for") this.reproducible.add(statement.counter);
      if (statement.kind !== "declare" || !statement.value || this.mutated.has(statement.variable)) return;
      const { variable, value } = statement;
      const isCheap = sizeOf(value) <= LARGEST_RECOMPUTED && !someNode(value, isTranscendental);
      if (isCheap && !readsAny(value, (input) => !this.reproducible.has(input))) this.reproducible.add(variable);
    });
  }

  plan(statement: Statement): Plan {
    return cached(this.plans, statement, () => this.makePlan(statement));
  }

  /** The liveness of the whole body, when the caller goes on to read the given parameters. */
  liveness(outputs: ReadonlySet<Variable>): AdjointLiveness {
    return cached(this.analyses, keyOfSet(outputs), () => new AdjointLiveness(this, this.body, outputs));
  }

  /** The liveness of one iteration that is run only for the sake of its adjoint. */
  iterationLiveness(loop: For | While): AdjointLiveness {
    return cached(this.iterations, loop, () => new AdjointLiveness(this, loop.body, new Set()));
  }

  private needsOf(block: Statement[]): Set<Variable> {
    return union(...block.map((statement) => this.plan(statement).needs));
  }

  private makePlan(statement: Statement): Plan {
    if (statement.kind === "declare" || statement.kind === "assign") {
      const code = transpose(this.instance, statement);
      const reads = [...effectsOfBlock(code).reads].filter((variable) => !variable.derivativeOf);
      return { method: "simple", hasAdjoint: code.length > 0, needs: new Set(reads), code };
    }
    if (statement.kind === "call") return this.planCall(statement);
    const inner = blocksOf(statement).flat();
    const hasAdjoint = inner.some((each) => this.plan(each).hasAdjoint);
    const { mentions } = effectsOf(statement);
    if ((statement.kind === "for" || statement.kind === "while") && statement.budget && hasAdjoint)
      return { method: "checkpointed", hasAdjoint, needs: inputsOfSteps(statement) };
    if (statement.kind === "for" && needsNoTape(statement)) {
      const inputs = hasAdjoint
        ? union(this.iterationLiveness(statement).inputs, variablesRead(statement.from, statement.limit))
        : [];
      return { method: "recomputed", hasAdjoint, needs: intersection(inputs, mentions) };
    }
    const method = blocksOf(statement).length > 0 ? "retraced" : "simple";
    return { method, hasAdjoint, needs: intersection(this.needsOf(inner), mentions) };
  }

  private planCall(call: Call): Plan {
    const hasAdjoint = this.instance.differentiates(call);
    if (call.callee.rule)
      return { method: "custom", hasAdjoint, needs: hasAdjoint ? effectsOf(call).reads : new Set() };
    return { method: "split", hasAdjoint, needs: actualsOf(call, this.calleeOf(call).needs) };
  }

  calleeOf(call: Call): Reversal {
    return reversalOf(this.instance.calleeOf(call));
  }
}

/** A forward statement runs only if the backward sweep, or the caller, depends on it. */
export class AdjointLiveness extends Liveness {
  /** What must hold its value on entry. */
  readonly inputs: Set<Variable>;
  /** For each call with an adjoint, the callee's parameters that are read after it. */
  readonly callOutputs = new Map<Call, Set<Variable>>();

  constructor(
    private readonly reversal: Reversal,
    block: Statement[],
    outputs: ReadonlySet<Variable>,
  ) {
    super();
    this.inputs = this.block(block, new Set(outputs));
  }

  protected override isPinned(statement: Statement): boolean {
    return this.reversal.plan(statement).hasAdjoint;
  }

  protected override statement(statement: Statement, live: Set<Variable>): void {
    const { method, hasAdjoint, needs } = this.reversal.plan(statement);
    if (method === "retraced") return super.statement(statement, live);
    if (method === "split" && hasAdjoint) return this.call(statement as Call, live);
    const declared = statement.kind === "declare" ? statement.variable : undefined;
    if (declared && needs.has(declared)) live.add(declared);
    this.whole(statement, live);
    if (hasAdjoint) addAll(live, needs);
    if (declared) live.delete(declared);
  }

  private call(call: Call, live: Set<Variable>): void {
    const callee = this.reversal.calleeOf(call);
    const outputs = cached(this.callOutputs, call, () => new Set<Variable>());
    addAll(outputs, callee.instance.outputsAmong(leavesBoundTo(call, live)));
    const { writes } = effectsOfRoutine(call.callee);
    const unchanged = [...callee.needs].filter((leaf) => !writes.has(leaf));
    addAll(live, actualsOf(call, union(callee.liveness(outputs).inputs, unchanged)));
    this.executed.add(call);
  }
}

/**
 * Which loops can run with consecutive iterations side by side in vector lanes, and which values then differ from
 * lane to lane. The body may hold branches, inner loops and calls: a whole column scheme runs on several columns.
 */
import {
  asVariable,
  constantValue,
  hasCostlyOperation,
  minus,
  readsAny,
  serialOf,
  someNode,
  typeOf,
} from "../ir/expressions.js";
import type { Call, Expression, For, Routine, Statement, Variable } from "../ir/nodes.js";
import { cached, memoized } from "../ir/sets.js";
import { blocksOf, expressionsOf, forEachStatement, someStatement } from "../ir/statements.js";
import type { Access } from "./accesses.js";
import { affineOf } from "./affine.js";
import { dependenceOf } from "./dependence.js";
import { effectsOf, mutatedIn } from "./effects.js";

/** An integer is `consecutive` if it grows by one from each lane to the next. A `varying` array has a copy per lane. */
type Spread = "uniform" | "consecutive" | "varying";

const SCALAR_ONLY = new Set(["inRange", "notNaN", "witness", "checkpointStride"]);
const FEWEST_ITERATIONS = 4;

/** A loop that undoes a journal: the tape says how long it runs, and holds entries that only some lanes would make. */
const followsTape = (statement: Statement): boolean => {
  const last = statement.kind === "while" ? statement.body.at(-1) : undefined;
  return (
    last?.kind === "pop" &&
    expressionsOf(statement).some((test) => readsAny(test, (each) => each === last.target.variable))
  );
};

/** Whether the statement itself, apart from its blocks, runs neither in lanes nor in slices. */
export const isScalarOnly = (statement: Statement): boolean =>
  followsTape(statement) ||
  expressionsOf(statement).some((each) =>
    someNode(each, (node) => node.kind === "operation" && SCALAR_ONLY.has(node.operator)),
  );

export class LaneRegion {
  /** Why the block cannot run in lanes, if it cannot. */
  readonly obstacle: string | undefined;
  private readonly spreads: Map<Variable, Spread>;
  private readonly mutated: Set<Variable>;
  private changed = true;

  /** Variables from outside that are not in `given` are uniform. */
  constructor(
    readonly body: Statement[],
    given: ReadonlyMap<Variable, Spread>,
  ) {
    this.spreads = new Map(given);
    this.mutated = mutatedIn(body);
    while (this.changed) {
      this.changed = false;
      this.visit(body, 0, new Map());
    }
    let obstacle: string | undefined;
    forEachStatement(body, (statement) => (obstacle ??= this.obstacleIn(statement)));
    this.obstacle = obstacle;
  }

  spreadOfVariable(variable: Variable): Spread {
    return this.spreads.get(variable) ?? "uniform";
  }

  spreadOf(expression: Expression): Spread {
    if (expression.kind === "literal" || expression.kind === "extent") return "uniform";
    if (expression.kind === "reference") {
      const own = this.spreadOfVariable(expression.variable);
      return expression.subscripts.every((each) => this.isUniform(each)) ? own : "varying";
    }
    const [a, b, ...others] = expression.operands.map((operand) => this.spreadOf(operand));
    if ([a, b ?? a, ...others].every((spread) => spread === "uniform")) return "uniform";
    const { operator } = expression;
    const shifts = (operator === "+" || operator === "-") && a === "consecutive" && b === "uniform";
    const stays = shifts || (operator === "+" && a === "uniform" && b === "consecutive");
    return stays && typeOf(expression) === "int" ? "consecutive" : "varying";
  }

  isUniform(expression: Expression): boolean {
    return this.spreadOf(expression) === "uniform";
  }

  /** The callee's body, with its parameters spread as the arguments are. */
  calleeOf({ callee, bindings }: Call): LaneRegion {
    const spreads = [...bindings].map(([leaf, actual]): [Variable, Spread] => {
      const spread = this.spreadOf(actual);
      return [leaf, spread === "consecutive" && leaf.type !== "int" ? "varying" : spread];
    });
    const key = spreads.map(([leaf, spread]) => `${serialOf(leaf)}${spread}`).sort();
    return cached(calleeRegions(callee), key.join(), () => new LaneRegion(callee.body, new Map(spreads)));
  }

  private raise(variable: Variable, spread: Spread): void {
    const old = this.spreadOfVariable(variable);
    if (spread === "uniform" || spread === old || old === "varying") return;
    const counts = spread === "consecutive" && variable.type === "int" && !this.mutated.has(variable);
    this.spreads.set(variable, counts ? "consecutive" : "varying");
    this.changed = true;
  }

  /** `depth` counts the enclosing branches and loops that some lanes skip; `depths` has it for each declaration. */
  private visit(block: Statement[], depth: number, depths: Map<Variable, number>): void {
    for (const statement of block) {
      switch (statement.kind) {
        case "declare": {
          const { variable, value, fromTape } = statement;
          depths.set(variable, depth);
          this.raise(variable, fromTape ? "varying" : value ? this.spreadOf(value) : "uniform");
          break;
        }
        case "allocate":
          this.raise(statement.variable, "varying");
          break;
        case "assign":
        case "pop":
        case "call":
          for (const variable of effectsOf(statement).writes) {
            const isPlain = statement.kind === "assign" && depths.get(variable) === depth;
            if (!variable.array) this.raise(variable, isPlain ? this.spreadOf(statement.value) : "varying");
          }
          break;
        default: {
          const diverges = !expressionsOf(statement).every((each) => this.isUniform(each));
          for (const inner of blocksOf(statement)) this.visit(inner, depth + Number(diverges), depths);
        }
      }
    }
  }

  private obstacleIn(statement: Statement): string | undefined {
    if (isScalarOnly(statement)) return "it holds checks, checkpoints or a journal";
    const differs = (): boolean => !expressionsOf(statement).every((each) => this.isUniform(each));
    if (statement.kind === "allocate" && differs())
      return `the size of ${statement.variable.name} differs between iterations`;
    if (statement.kind === "for" && Math.abs(statement.step) !== 1 && differs()) {
      return `the strided loop over ${statement.counter.name} has bounds that differ between iterations`;
    }
    return statement.kind === "call" ? this.calleeOf(statement).obstacle : undefined;
  }
}

const calleeRegions = memoized<Routine, Map<string, LaneRegion>>(() => new Map());

export interface VectorLoop {
  region: LaneRegion;
  /** Scalar derivatives that the iterations add to. Each lane keeps a sum of its own. */
  sums: Variable[];
  /** Sums of the basic state. Their terms are computed side by side, and then added one by one. */
  orderedSums: Variable[];
}

/** Whether the loop adds one term an iteration to the scalar, and is dear enough to gain though the sum is serial. */
function sumsInOrder(loop: For, sum: Variable): boolean {
  return (
    !sum.array &&
    sum.type === "real" &&
    dependenceOf(loop).accessesOf.get(sum)!.length === 1 &&
    !someStatement(loop.body, ({ kind }) => kind === "for" || kind === "while" || kind === "call") &&
    someStatement(loop.body, (statement) => expressionsOf(statement).some(hasCostlyOperation))
  );
}

/** Whether the body is only arithmetic and branches: no inner loop, call, work array or use of the tape. */
export const isFlat = (loop: For): boolean =>
  !someStatement(loop.body, ({ kind }) => ["for", "while", "call", "allocate"].includes(kind)) &&
  !effectsOf(loop).usesTape;

/** Whether consecutive iterations touch consecutive elements. */
export function isContiguous({ subscripts }: Access, counter: Variable): boolean {
  const last = subscripts.at(-1);
  const moving = last
    ? [...affineOf(last).terms.values()].filter(({ factor }) => readsAny(factor, (each) => each === counter))
    : [];
  return moving.length === 1 && moving[0].coefficient === 1 && asVariable(moving[0].factor) === counter;
}

/** The loop as vector code, or the reason why it stays scalar. */
export const vectorLoopOf: (loop: For) => VectorLoop | string = memoized((loop: For) => {
  const { counter, from, limit, step } = loop;
  if (step !== 1) return "it does not count up by one";
  if (Number(constantValue(minus(limit, from))) < FEWEST_ITERATIONS) return "it is too short";
  if (effectsOf(loop).usesTape && !loop.selfContained) return "it uses the tape";
  const { list, sharing } = dependenceOf(loop);
  for (const [variable, kind] of sharing) {
    const { name, derivativeOf } = variable;
    // The order of a sum may change only where no branch can come to depend on it.
    if (kind === "summed" && !derivativeOf && !sumsInOrder(loop, variable))
      return `the sum ${name} must keep its order`;
    if (kind === "carried" || kind === "unread") return `iterations may share elements of ${name}`;
  }
  const moves = (subscript: Expression | undefined): boolean =>
    !!subscript && readsAny(subscript, (each) => each === counter);
  const strided = list.find(
    (access) =>
      access.subscripts.slice(0, -1).some((each) => moves(each) && !readsAny(each!, (variable) => !!variable.array)) ||
      (access.mode !== "read" && moves(access.subscripts.at(-1)) && !isContiguous(access, counter)),
  );
  if (strided) return `${counter.name} does not run along the rows of ${strided.variable.name}`;
  if (!list.some((access) => isContiguous(access, counter))) return "it runs along no array";

  const sums = [...sharing.keys()].filter((variable) => !variable.array);
  const region = new LaneRegion(
    loop.body,
    new Map([[counter, "consecutive"], ...sums.map((sum) => [sum, "varying"] as const)]),
  );
  if (region.obstacle) return region.obstacle;
  return { region, sums: sums.filter((sum) => sum.derivativeOf), orderedSums: sums.filter((sum) => !sum.derivativeOf) };
});

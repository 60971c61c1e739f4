/**
 * Which loop nests can run a few rows at a time, and how far each then reaches in the arrays that it uses. The native
 * runtime chains such nests, and takes them through the cache and the threads together.
 */
import { asVariable, readsAny, variablesRead } from "../ir/expressions.js";
import type { Expression, For, Routine, Statement, Variable } from "../ir/nodes.js";
import { cached, memoized } from "../ir/sets.js";
import { blocksOf, someStatement } from "../ir/statements.js";
import type { Access } from "./accesses.js";
import { affineOf, linearKey, sumOfTerms } from "./affine.js";
import { dependenceOf } from "./dependence.js";
import { effectsOf } from "./effects.js";
import { isScalarOnly, vectorLoopOf } from "./lanes.js";

/** Iteration i touches the subscripts from i + low to i + high on the axis. */
interface Reach {
  axis: number;
  low: Expression;
  high: Expression;
  spread: number;
}

export interface Use {
  array: Variable;
  mode: Access["mode"];
  /** Without it, an iteration may touch any element. */
  reach?: Reach;
}

export interface Slicing {
  /** The loop whose range is cut: the nest's outermost, or one that holds all of the nest's work. */
  cut: For;
  uses: Use[];
  /** Scalar derivatives of which each slice makes a partial sum. */
  sums: Variable[];
  /** Iterations add to each other's elements. */
  ordered: boolean;
}

/** The loops from the outermost inward, for as long as each holds nothing but constants and the next. */
function perfectNest(loop: For): For[] {
  if (typeof vectorLoopOf(loop) !== "string") return [];
  const [inner, ...others] = loop.body.filter(
    (each) => each.kind !== "comment" && !(each.kind === "declare" && !each.fromTape),
  );
  if (others.length > 0 || inner?.kind !== "for") return [loop];
  const { writes } = effectsOf(inner);
  const carriesLocal = loop.body.some((each) => each.kind === "declare" && writes.has(each.variable));
  return carriesLocal ? [loop] : [loop, ...perfectNest(inner)];
}

function reachOf(accesses: Access[], counter: Variable, varies: (variable: Variable) => boolean): Reach | undefined {
  for (const axis of accesses[0].subscripts.keys()) {
    if (accesses.some(({ subscripts }) => !subscripts[axis])) continue;
    const forms = accesses.map(({ subscripts }) => affineOf(subscripts[axis]!));
    const terms = [...forms[0].terms.values()];
    const fixed = terms.filter(({ factor }) => !readsAny(factor, (each) => varies(each) || !!each.array));
    const follows = terms.some(({ factor, coefficient }) => asVariable(factor) === counter && coefficient === 1);
    if (!follows || fixed.length < terms.length - 1) continue;
    if (forms.some((form) => linearKey(form) !== linearKey(forms[0]))) continue;
    const offsets = forms.map(({ constant }) => constant).sort((a, b) => a - b);
    const [low, high] = [offsets[0], offsets.at(-1)!];
    return { axis, low: sumOfTerms(fixed, low), high: sumOfTerms(fixed, high), spread: high - low };
  }
  return undefined;
}

function slicingAlong(nest: For, cut: For): Slicing | string {
  const { list, copies, varies } = dependenceOf(nest);
  if (cut.step !== 1) return "it does not count up by one";
  if ([...variablesRead(cut.from, cut.limit)].some((each) => varies(each) || each.array))
    return "its bounds may change";

  const accessesOf = new Map<Variable, Access[]>();
  for (const access of [...list, ...copies]) cached(accessesOf, access.variable, () => []).push(access);
  // The nest's own bounds may read arrays too.
  for (const variable of variablesRead(nest.from, nest.limit)) {
    if (variable.array) cached(accessesOf, variable, () => []).push({ ...list[0], mode: "read", subscripts: [] });
  }
  const slicing: Slicing = { cut, uses: [], sums: [], ordered: false };
  for (const [variable, accesses] of accessesOf) {
    const only = (wanted: Access["mode"]): boolean => accesses.every(({ mode }) => mode === wanted);
    // The order of a sum may change only where no branch can come to depend on it.
    const mode = only("read") ? "read" : only("add") && variable.derivativeOf ? "add" : "write";
    if (!variable.array) {
      if (mode === "write") return `iterations share ${variable.name}`;
      if (mode === "add") slicing.sums.push(variable);
    } else if (!variable.table) {
      const reach = reachOf(accesses, cut.counter, varies);
      const isShared = mode !== "read" && reach?.spread !== 0;
      if (isShared && mode === "write") return `iterations may share elements of ${variable.name}`;
      slicing.ordered ||= isShared;
      slicing.uses.push({ array: variable, mode, reach });
    }
  }
  return slicing.uses.some(({ array, reach }) => reach && array.array!.rank! > 1) ? slicing : "it runs across no rows";
}

const holdsChecks = (block: Statement[]): boolean =>
  someStatement(
    block,
    (statement) => isScalarOnly(statement) || (statement.kind === "call" && routineHoldsChecks(statement.callee)),
  );
const routineHoldsChecks: (routine: Routine) => boolean = memoized((routine: Routine) => holdsChecks(routine.body));

/** How to slice the nest that starts at this loop, or the reason why it runs in one piece. */
export const slicingOf: (nest: For) => Slicing | string = memoized((nest: For) => {
  if (effectsOf(nest).usesTape && !nest.selfContained) return "it uses the tape";
  if ([...effectsOf(nest).mentions].some(({ array }) => array && !array.rank)) return "it asks for a shape";
  const attempts = perfectNest(nest).map((cut) => slicingAlong(nest, cut));
  const possible = attempts.filter((attempt) => typeof attempt !== "string");
  if (possible.length === 0) return attempts.at(-1) ?? "it runs in vector lanes";
  if (holdsChecks([nest])) return "it holds checks or checkpoints";
  // Nests chain only if they are cut along the same axis, so all prefer the one before the last.
  const misfits = ({ uses }: Slicing): number =>
    uses.filter(({ array, reach }) => reach && reach.axis < array.array!.rank! - 2).length;
  return possible.reduce((best, inner) => (misfits(inner) < misfits(best) ? inner : best));
});

/** Whether the statement is, or leads to, a nest that can be sliced. */
export const holdsSlices: (statement: Statement) => boolean = memoized((statement: Statement) => {
  if (statement.kind === "call") return statement.callee.body.some(holdsSlices);
  if (statement.kind === "for" && typeof vectorLoopOf(statement) !== "string") return false;
  if (statement.kind === "for" && typeof slicingOf(statement) !== "string") return true;
  return blocksOf(statement).some((block) => block.some(holdsSlices));
});

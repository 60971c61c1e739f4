/** Whether one iteration of a loop depends on another, and which elements the loop overwrites. */
import { apply, asVariable, extent, keyOf, readsAny, shifted, variablesRead, ZERO } from "../ir/expressions.js";
import type { Expression, For, Span, Variable, While } from "../ir/nodes.js";
import { cached, memoized } from "../ir/sets.js";
import { accessesIn, type Access, type Accesses } from "./accesses.js";
import { affineOf, linearKey, sumOfTerms, type Term } from "./affine.js";

/** How a loop treats a variable that it changes. */
type Sharing =
  /** Each iteration has elements of its own. */
  | "separate"
  /** Iterations may meet at an element, but only add to it. */
  | "summed"
  /** Iterations may meet at an element, but none reads it. */
  | "unread"
  /** An iteration may read what another wrote. */
  | "carried";

interface LoopDependence extends Accesses {
  sharing: Map<Variable, Sharing>;
  accessesOf: Map<Variable, Access[]>;
}

export const dependenceOf: (loop: For) => LoopDependence = memoized((loop: For) => {
  const inner = accessesIn(loop.body);
  const varies = (variable: Variable): boolean => variable === loop.counter || inner.varies(variable);
  const accesses = { ...inner, varies, loops: inner.loops.set(loop.counter, loop) };
  const accessesOf = new Map<Variable, Access[]>();
  for (const access of accesses.list) cached(accessesOf, access.variable, () => []).push(access);
  const sharing = new Map<Variable, Sharing>();
  for (const [variable, list] of accessesOf) {
    if (list.every(({ mode }) => mode === "read")) continue;
    if (list[0].subscripts.some((_, axis) => separatesIterations(loop, list, axis, varies)))
      sharing.set(variable, "separate");
    else if (list.some(({ mode }) => mode === "read")) sharing.set(variable, "carried");
    else sharing.set(variable, list.every(({ mode }) => mode === "add") ? "summed" : "unread");
  }
  return { ...accesses, sharing, accessesOf };
});

/** True if all subscripts on the axis are `c * counter + fixed`, and differ by less than one iteration moves them. */
function separatesIterations(loop: For, list: Access[], axis: number, varies: Accesses["varies"]): boolean {
  if (list.some(({ subscripts }) => !subscripts[axis])) return false;
  const forms = list.map(({ subscripts }) => affineOf(subscripts[axis]!));
  const moving = [...forms[0].terms.values()].filter(({ factor }) => readsAny(factor, varies));
  if (moving.length !== 1 || asVariable(moving[0].factor) !== loop.counter) return false;
  const key = linearKey(forms[0]);
  const offsets = forms.map(({ constant }) => constant);
  const spread = offsets.reduce((a, b) => Math.max(a, b)) - offsets.reduce((a, b) => Math.min(a, b));
  return spread < Math.abs(moving[0].coefficient * loop.step) && forms.every((form) => linearKey(form) === key);
}

/**
 * The range of a subscript over the whole loop, if it can be computed safely before the loop starts. Only the bounds
 * of the `outermost` counter may read arrays, since no others are sure to be evaluated.
 */
export function spanOf(subscript: Expression, { loops, varies }: Accesses, outermost?: Variable): Span | undefined {
  const isFixed = (expression: Expression): boolean =>
    !readsAny(expression, (variable) => varies(variable) || !!variable.array);
  const { terms, constant } = affineOf(subscript);
  const [lowest, highest]: Term[][] = [[], []];
  for (const { factor, coefficient } of terms.values()) {
    const loop = loops.get(asVariable(factor)!);
    const isKnown = loop ? asVariable(factor) === outermost || [loop.from, loop.limit].every(isFixed) : isFixed(factor);
    if (!isKnown) return undefined;
    const ends = loop ? [loop.from, shifted(loop.limit, -Math.sign(loop.step))] : [factor, factor];
    if (coefficient * (loop?.step ?? 1) < 0) ends.reverse();
    lowest.push({ factor: ends[0], coefficient });
    highest.push({ factor: ends[1], coefficient });
  }
  const gathered = (parts: Term[], offset: number): Expression => {
    const form = affineOf(sumOfTerms(parts, offset));
    return apply("whole", sumOfTerms(form.terms.values(), form.constant));
  };
  return { start: gathered(lowest, constant), end: gathered(highest, constant + 1) };
}

/** Boxes of subscripts that together hold every element of an array that the loop may overwrite. */
export function overwrittenBoxes(loop: For, array: Variable): Span[][] {
  const dependence = dependenceOf(loop);
  const boxes = new Map<string, Span[]>();
  for (const { mode, subscripts } of dependence.accessesOf.get(array) ?? []) {
    if (mode === "read") continue;
    const box = subscripts.map(
      (each, axis) => (each && spanOf(each, dependence, loop.counter)) ?? { start: ZERO, end: extent(array, axis) },
    );
    boxes.set(box.map(({ start, end }) => `${keyOf(start)}:${keyOf(end)}`).join(), box);
  }
  return [...boxes.values()];
}

/**
 * No iteration reads what another wrote, so each can be recomputed and reversed on its own. Scattered stores do not
 * qualify, since saving what they overwrite would mean copying the whole array for the sake of a few elements.
 */
export function needsNoTape(loop: For): boolean {
  const dependence = dependenceOf(loop);
  const sweeps = (subscript: Expression | undefined): boolean => {
    if (!subscript) return false;
    const moving = [...variablesRead(subscript)].filter(dependence.varies);
    return (
      !!spanOf(subscript, dependence, loop.counter) ||
      (moving.length > 1 && moving.every((each) => dependence.loops.has(each)))
    );
  };
  return [...dependence.sharing].every(([variable, sharing]) => {
    if (sharing === "separate" || sharing === "carried") return sharing === "separate";
    return dependence.accessesOf.get(variable)!.every(({ subscripts }) => subscripts.every(sweeps));
  });
}

/** Past this many pairs of a read and a write, the answer is not worth its cost. */
const MOST_PAIRS = 2000;

/**
 * The arrays of which the loop never overwrites an element that it has read, as in a recurrence up a column.
 * After the loop they still hold every value that it read from them.
 */
export const settledArrays: (loop: For) => Set<Variable> = memoized((loop: For) => {
  const { accessesOf, sharing, varies } = dependenceOf(loop);

  /** How many iterations after the read the write reaches the same element, if one subscript decides that. */
  function lag(read: Access, write: Access, enclosing: For): number | undefined {
    for (const [axis, subscript] of read.subscripts.entries()) {
      const [a, b] = [affineOf(subscript!), affineOf(write.subscripts[axis]!)];
      const moving = [...a.terms.values()].filter(({ factor }) => readsAny(factor, varies));
      const decides =
        moving.length === 1 && asVariable(moving[0].factor) === enclosing.counter && linearKey(a) === linearKey(b);
      const startsAlike = Math.abs(enclosing.step) === 1 || enclosing === loop;
      if (decides && startsAlike) return (a.constant - b.constant) / (moving[0].coefficient * enclosing.step);
    }
    return undefined;
  }

  function spares(read: Access, write: Access, standsFirst: boolean): boolean {
    for (const enclosing of [loop, ...read.within.filter((each) => write.within.includes(each))]) {
      const iterations = enclosing.kind === "for" ? lag(read, write, enclosing) : undefined;
      if (iterations !== 0) return iterations !== undefined && (iterations < 0 || !Number.isInteger(iterations));
    }
    return standsFirst;
  }

  const isSettled = (array: Variable): boolean => {
    const list = accessesOf.get(array)!;
    const isReplayed = (each: For | While): boolean => each.budget !== undefined;
    if (!array.array || list.some(({ node, mode, within }) => !node || mode === "add" || within.some(isReplayed)))
      return false;
    const [reads, writes] = ["read", "write"].map((wanted) =>
      [...list.entries()].filter(([, { mode }]) => mode === wanted),
    );
    if (reads.length * writes.length > MOST_PAIRS) return false;
    return reads.every(([readAt, read]) => writes.every(([writeAt, write]) => spares(read, write, writeAt < readAt)));
  };
  return new Set([...sharing.keys()].filter(isSettled));
});

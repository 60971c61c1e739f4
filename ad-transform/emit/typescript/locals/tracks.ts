/** How the elements that a loop uses move from one trip to the next. */
import { effectsOf } from "../../../analysis/effects.js";
import { asVariable, keyOf, shifted, someNode, splitOffset } from "../../../ir/expressions.js";
import type { Expression, For, Reference, Statement, Variable } from "../../../ir/nodes.js";
import { cached } from "../../../ir/sets.js";
import { declaredBy, forEachStatement } from "../../../ir/statements.js";

/** A loop, with what must run before and after it. */
export interface Framed {
  before: Statement[];
  loop: For;
  after: Statement[];
  /** What stands around the loop uses elements that may be out of range if it makes no trip. */
  needsTrip: boolean;
}

/** Neighbours along the loop: each is, in the next trip, the one before it. An element that stays put is alone. */
export interface Track {
  elements: Reference[];
  /** The axis along which they move, if they do. */
  axis?: number;
}

/** The variables that are not the same, or not in scope, throughout a loop. */
export function varyingIn(loop: For): Set<Variable> {
  const varying = new Set(effectsOf(loop).writes);
  forEachStatement([loop], (statement) => {
    const local = declaredBy(statement);
    if (local) varying.add(local);
  });
  return varying;
}

export const isInvariant = (expression: Expression, varying: ReadonlySet<Variable>): boolean =>
  !someNode(expression, (node) => "variable" in node && varying.has(node.variable));

/** The element as it is when the counter has another value. */
export function elementAt(element: Reference, axis: number, counter: Expression): Reference {
  const [, offset] = splitOffset(element.subscripts[axis]);
  return { ...element, subscripts: element.subscripts.with(axis, shifted(counter, offset)) };
}

/** Sorts plain elements into tracks. One that moves in any other way is left out. */
export function tracksOf(elements: Reference[], { counter, step }: For, varying: ReadonlySet<Variable>): Track[] {
  const lines = new Map<string, { axis?: number; byPlace: Map<number, Reference> }>();
  for (const element of elements) {
    const { subscripts } = element;
    const [axis, ...others] = [...subscripts.keys()].filter((each) => !isInvariant(subscripts[each], varying));
    if (axis === undefined) {
      lines.set(keyOf(element), { byPlace: new Map([[0, element]]) });
      continue;
    }
    const [core, offset] = splitOffset(subscripts[axis]);
    if (others.length > 0 || asVariable(core) !== counter) continue;
    const key = keyOf({ ...element, subscripts: subscripts.with(axis, core!) });
    cached(lines, key, () => ({ axis, byPlace: new Map() })).byPlace.set(offset, element);
  }
  return [...lines.values()].flatMap(({ axis, byPlace }) => {
    const starts = [...byPlace.keys()].filter((place) => !byPlace.has(place - step));
    return starts.map((start) => {
      const run: Reference[] = [];
      for (let place = start; byPlace.has(place); place += step) run.push(byPlace.get(place)!);
      return { elements: run, axis };
    });
  });
}

/** Which part of an array some code overwrites, and whether a copy of that part costs about as much as the stores. */
import { apply, asVariable, constantValue, extent, keyOf, readsAny, someNode, ZERO } from "../ir/expressions.js";
import type { Expression, For, Span, Statement, Variable } from "../ir/nodes.js";
import { blocksOf, forEachStatement, incrementOf, someStatement } from "../ir/statements.js";
import { withCallsExpanded } from "../optimize/inline.js";
import { accessesIn, type Access, type Accesses } from "./accesses.js";
import { affineOf } from "./affine.js";
import { dependenceOf, overwrittenBoxes, spanOf } from "./dependence.js";
import { effectsOf } from "./effects.js";

/** A box around stores that lie further apart than this is mostly gaps. */
const WIDEST_STRIDE = 8;

/** More boxes than this are not worth their code. */
const MOST_BOXES = 8;

const storesTo = (array: Variable, { list }: Accesses): Access[] =>
  list.filter(({ variable, mode }) => variable === array && mode !== "read");

/** The code with the stores of its callees written out, those of custom rules too. */
const writtenOut = (block: Statement[], array: Variable): Statement[] =>
  withCallsExpanded(block, (call) => effectsOf(call).writes.has(array));

/** A box is computed even if no store is reached, so its edges may not throw. */
const mayThrow = (edge: Expression): boolean =>
  someNode(
    edge,
    (node) =>
      node.kind === "operation" &&
      (node.operator === "whole" || (node.operator === "%" && !constantValue(node.operands[1]))),
  );

/** Each store's box, with `undefined` on an axis whose range is not known beforehand. */
function spansOf(block: Statement[], array: Variable): { isDense: boolean; spans: (Span | undefined)[] }[] {
  const accesses = accessesIn(block);
  const own = block.length === 1 && block[0].kind === "for" ? block[0].counter : undefined;
  return storesTo(array, accesses).map(({ subscripts }) => ({
    isDense: isDense(subscripts, accesses),
    spans: subscripts.map((each) => {
      const span = each && spanOf(each, accesses, own);
      return span && !mayThrow(span.start) && !mayThrow(span.end) ? span : undefined;
    }),
  }));
}

/** No counter takes long strides, or runs along two axes as on a diagonal. */
function isDense(subscripts: Access["subscripts"], { loops }: Accesses): boolean {
  const strides = subscripts.flatMap((each) =>
    [...affineOf(each ?? ZERO).terms.values()].flatMap(({ factor, coefficient }) => {
      const loop = loops.get(asVariable(factor)!);
      return loop ? [{ loop, stride: Math.abs(coefficient * loop.step) }] : [];
    }),
  );
  const counters = new Set(strides.map(({ loop }) => loop));
  return counters.size === strides.length && strides.every(({ stride }) => stride <= WIDEST_STRIDE);
}

const isLoop = ({ kind }: Statement): boolean => kind === "for" || kind === "while";

/** A loop under a condition may never run, and then its box would be copied for nothing. */
const hasGuardedSweep = (block: Statement[], array: Variable): boolean =>
  someStatement(
    block,
    (outer) =>
      outer.kind === "if" &&
      someStatement(blocksOf(outer).flat(), (inner) => isLoop(inner) && effectsOf(inner).writes.has(array)),
  );

function distinct(boxes: Span[][]): Span[][] {
  const key = (box: Span[]): string => box.map(({ start, end }) => `${keyOf(start)}:${keyOf(end)}`).join();
  return [...new Map(boxes.map((box) => [key(box), box])).values()];
}

/** Boxes that hold all that the code overwrites, if they are no larger than a few times the trips of its loops. */
export function tightBoxes(block: Statement[], array: Variable): Span[][] | undefined {
  const code = writtenOut(block, array);
  const stores = spansOf(code, array);
  if (hasGuardedSweep(code, array) || !stores.every(({ isDense, spans }) => isDense && spans.every(Boolean)))
    return undefined;
  const boxes = distinct(stores.map(({ spans }) => spans as Span[]));
  return boxes.length <= MOST_BOXES ? boxes : undefined;
}

/**
 * As `tightBoxes`, for a loop with independent iterations. A nest over a grid of three axes or more may take whole
 * lines along one axis that an inner loop sweeps, such as the columns of a physics scheme, and so keeps its lanes.
 */
export function boxesOfNest(loop: For, array: Variable): Span[][] | undefined {
  const dependence = dependenceOf(loop);
  const stores = storesTo(array, dependence);
  const unknownAxes = ({ subscripts }: Access): number[] =>
    subscripts.flatMap((each, axis) => (each && spanOf(each, dependence, loop.counter) ? [] : [axis]));
  const unknown = [...new Set(stores.flatMap(unknownAxes))];
  const isSwept = (axis: number): boolean => {
    const accesses = accessesIn(writtenOut(loop.body, array));
    return storesTo(array, accesses).some(({ subscripts }) =>
      [...affineOf(subscripts[axis] ?? ZERO).terms.values()].some(({ factor }) =>
        accesses.loops.has(asVariable(factor)!),
      ),
    );
  };
  const isTight =
    (array.array!.rank ?? 1) >= 3
      ? unknown.length <= 1 && unknown.every(isSwept)
      : unknown.length === 0 && !hasGuardedSweep(loop.body, array);
  return isTight && stores.every(({ subscripts }) => isDense(subscripts, dependence))
    ? overwrittenBoxes(loop, array)
    : tightBoxes([loop], array);
}

/** One box around all that the code may overwrite. With no axes it is the whole array. */
export function enclosingBox(block: Statement[], array: Variable): Span[] {
  const stores = spansOf(writtenOut(block, array), array);
  if (!stores.some(({ spans }) => spans.some(Boolean))) return [];
  return stores[0].spans.map((_, axis) => {
    const spans = stores.map(({ spans }) => spans[axis]);
    const known = spans.every(Boolean) ? distinct(spans.map((span) => [span!])).flat() : [];
    if (known.length === 0 || known.length > MOST_BOXES) return { start: ZERO, end: extent(array, axis) };
    return known.reduce((a, b) => ({ start: apply("min", a.start, b.start), end: apply("max", a.end, b.end) }));
  });
}

/** Whether the values in an array reach nothing but itself: it is only stored to, or added to. */
export const isUnread = (block: Statement[], array: Variable): boolean =>
  !accessesIn(block).list.some(({ variable, mode }) => variable === array && mode === "read");

/** Operators whose results come round again, as the subscripts of a ring buffer do. */
const CYCLIC = ["%", "&", "^", "select"];

/**
 * Whether the steps of a time loop move on through an array, so that all of them together overwrite it about once.
 * Each store's place then follows from the step's number, or from a cursor that only advances.
 */
export function isHistory(step: Statement[], counter: Variable | undefined, array: Variable): boolean {
  const isCursor = (variable: Variable): boolean => variable.type === "int" && !variable.array;
  const code = withCallsExpanded(step, (call) =>
    [...effectsOf(call).writes].some((each) => each === array || isCursor(each)),
  );
  const [moving, reset] = [new Set(counter && [counter]), new Set<Variable>()];
  forEachStatement(code, (statement) => {
    if (statement.kind === "assign" && incrementOf(statement)) {
      const { variable } = statement.target;
      if (isCursor(variable)) moving.add(variable);
    } else if (statement.kind === "declare") reset.add(statement.variable);
    else if (blocksOf(statement).length === 0) for (const each of effectsOf(statement).writes) reset.add(each);
  });
  for (const variable of reset) moving.delete(variable);

  const moves = (node: Expression): boolean =>
    node.kind === "operation"
      ? !CYCLIC.includes(node.operator) && node.operands.some(moves)
      : node.kind === "reference" && (moving.has(node.variable) || node.subscripts.some(moves));
  let movesOn = true;
  forEachStatement(code, (statement) => {
    if (statement.kind === "declare" && statement.value) {
      const { variable, value } = statement;
      const isPlace = variable.type === "int" || !readsAny(value, (each) => each.type === "real" && !moving.has(each));
      if (isPlace && moves(value)) moving.add(variable);
    } else if (statement.kind === "for") {
      if (moves(statement.from) && readsAny(statement.limit, (each) => moving.has(each))) moving.add(statement.counter);
    } else if (blocksOf(statement).length === 0 && effectsOf(statement).writes.has(array))
      movesOn &&= statement.kind === "assign" && statement.target.subscripts.some(moves);
  });
  return movesOn;
}

/**
 * What a loop adds to one element of an adjoint, in one trip or in successive ones, is summed in a local and stored
 * once. That reorders the additions, so it is never done to the basic state.
 */
import { effectsOf } from "../../../analysis/effects.js";
import { keyOf, reference, variablesRead, ZERO } from "../../../ir/expressions.js";
import type { Assign, For, Statement, Variable } from "../../../ir/nodes.js";
import { addAll } from "../../../ir/sets.js";
import {
  accumulate,
  assign,
  declare,
  expressionsOf,
  forEachStatement,
  incrementOf,
  rewriteStatements,
} from "../../../ir/statements.js";
import { isPlainElement, standIn } from "./elements.js";
import { elementAt, tracksOf, varyingIn, type Framed } from "./tracks.js";

const isIncrement = (statement: Statement): statement is Assign =>
  statement.kind === "assign" && isPlainElement(statement.target) && incrementOf(statement) !== undefined;

/** The increments of those adjoints with which the loop does nothing else. They commute, even where they overlap. */
function commutingIncrements(loop: For): Assign[] {
  const increments: Assign[] = [];
  const otherwiseUsed = new Set<Variable>();
  forEachStatement(loop.body, (statement) => {
    if (isIncrement(statement) && statement.target.variable.derivativeOf) {
      increments.push(statement);
      addAll(otherwiseUsed, variablesRead(incrementOf(statement)!));
    } else if (statement.kind === "if") addAll(otherwiseUsed, variablesRead(...expressionsOf(statement)));
    else if (statement.kind === "allocate") otherwiseUsed.add(statement.variable);
    else addAll(otherwiseUsed, effectsOf(statement).mentions);
  });
  return increments.filter(({ target }) => !otherwiseUsed.has(target.variable));
}

export function carrySums(framed: Framed): Framed {
  const { loop } = framed;
  const increments = commutingIncrements(loop);
  const outermost = new Set(loop.body);
  const certain = increments.filter((each) => outermost.has(each)).map(({ target }) => target);
  const keys = increments.map(({ target }) => keyOf(target));
  const sums = new Map<string, Variable>();
  /** The sums that begin anew in each trip. */
  const fresh = new Set<Variable>();
  const [before, ends, after]: Statement[][] = [[], [], []];
  for (const { elements, axis } of tracksOf(certain, loop, varyingIn(loop))) {
    const key = keyOf(elements[0]);
    if (axis !== undefined && elements.length === 1 && keys.indexOf(key) === keys.lastIndexOf(key)) continue;
    const locals = elements.map((element) => ({ ...standIn(element), isSum: true }));
    if (axis !== undefined) ends.push(accumulate(elements[0], reference(locals[0])));
    locals.forEach((local, place) => {
      const { element } = local;
      sums.set(keyOf(element), local);
      if (axis !== undefined && place === locals.length - 1) return fresh.add(local);
      before.push(declare(local, ZERO));
      if (axis !== undefined) ends.push(assign(local, reference(locals[place + 1])));
      after.push(accumulate(axis === undefined ? element : elementAt(element, axis, loop.limit), reference(local)));
    });
  }
  if (sums.size === 0) return framed;
  const summed = rewriteStatements(loop.body, (statement) => {
    const sum = isIncrement(statement) && sums.get(keyOf(statement.target));
    return sum ? accumulate(reference(sum), incrementOf(statement)!) : statement;
  });
  const body = summed.flatMap((statement) => {
    const begun = [...effectsOf(statement).writes].filter((variable) => fresh.delete(variable));
    if (begun.length > 0 && statement.kind === "assign") return [declare(begun[0], incrementOf(statement))];
    return [...begun.map((sum) => declare(sum, ZERO)), statement];
  });
  return {
    before: [...framed.before, ...before],
    loop: { ...loop, body: [...body, ...ends] },
    after: [...framed.after, ...after],
    needsTrip: framed.needsTrip || after.length > 0,
  };
}

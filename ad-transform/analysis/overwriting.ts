/** Work arrays that are filled before anything reads them, and so need no zeroing. */
import { asVariable, constantValue, keyOf, readsAny } from "../ir/expressions.js";
import type { Allocate, Statement } from "../ir/nodes.js";
import { effectsOf } from "./effects.js";

/** Whether the first of the following statements to use a vector is a loop that sets each element and reads none. */
export function isFilledFirst({ variable, extents }: Allocate, following: Statement[]): boolean {
  const position = following.findIndex((statement) => effectsOf(statement).mentions.has(variable));
  const loop = following[position];
  if (extents.length !== 1 || loop?.kind !== "for" || loop.step !== 1 || constantValue(loop.from) !== 0) return false;
  const changesExtent = (statement: Statement): boolean =>
    readsAny(extents[0], (input) => effectsOf(statement).writes.has(input));
  if (keyOf(loop.limit) !== keyOf(extents[0]) || following.slice(0, position).some(changesExtent)) return false;
  const fills = (statement: Statement): boolean =>
    statement.kind === "assign" &&
    statement.target.variable === variable &&
    asVariable(statement.target.subscripts[0]) === loop.counter;
  return loop.body.some(fills) && !effectsOf(loop).reads.has(variable);
}

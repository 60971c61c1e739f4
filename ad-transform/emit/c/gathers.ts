/**
 * The adjoint of a stencil scatters into neighbouring elements. In vector code those additions are collected in
 * registers, moved across the lanes to the elements that they belong to, and stored once: the gather form.
 */
import { affineOf, linearKey, sumOfTerms } from "../../analysis/affine.js";
import { dependenceOf } from "../../analysis/dependence.js";
import { isContiguous, isFlat } from "../../analysis/lanes.js";
import { keyOf, readsAny, reference, serialOf } from "../../ir/expressions.js";
import type { For, Reference } from "../../ir/nodes.js";
import { cached } from "../../ir/sets.js";

const WIDEST_STENCIL = 8;

/** The additions to one row of an array. */
interface GatheredRow {
  /** The westernmost element that an iteration adds to. */
  first: Reference;
  /** The targets of the additions, by their distance from it. */
  targets: Reference[][];
  /** Some additions are conditional, so the row or the element may not exist. */
  guarded: boolean;
}

export function gatheredRows(loop: For): GatheredRow[] {
  if (!isFlat(loop)) return [];
  const { accessesOf, varies } = dependenceOf(loop);
  const rows = new Map<string, { offset: number; target: Reference; guarded: boolean; element: Reference }[]>();
  for (const [variable, accesses] of accessesOf) {
    if (!variable.array || !variable.derivativeOf || accesses.some(({ mode }) => mode !== "add")) continue;
    for (const access of accesses) {
      const subscripts = access.subscripts.map((each) => each!);
      const isFixed = subscripts.every(
        (each, axis) =>
          !readsAny(
            each,
            (input) => !!input.array || (varies(input) && (input !== loop.counter || axis < subscripts.length - 1)),
          ),
      );
      if (!isFixed || !isContiguous(access, loop.counter)) continue;
      const form = affineOf(subscripts.at(-1)!);
      const element = reference(variable, [...subscripts.slice(0, -1), sumOfTerms(form.terms.values(), form.constant)]);
      const key = `${serialOf(variable)} ${subscripts.slice(0, -1).map(keyOf)} ${linearKey(form)}`;
      cached(rows, key, () => []).push({
        offset: form.constant,
        target: access.node!,
        guarded: access.guarded,
        element,
      });
    }
  }
  return [...rows.values()].flatMap((additions) => {
    additions.sort((a, b) => a.offset - b.offset);
    const [west, east] = [additions[0].offset, additions.at(-1)!.offset];
    if (additions.length === 1 || east - west > WIDEST_STENCIL) return [];
    const targets = Array.from({ length: east - west + 1 }, (_, distance) =>
      additions.filter(({ offset }) => offset === west + distance).map(({ target }) => target),
    );
    return [{ first: additions[0].element, targets, guarded: additions.some(({ guarded }) => guarded) }];
  });
}

/**
 * An element that one iteration changes again and again stays in a register meanwhile. The C compiler cannot see to
 * that for masked loads and stores, and the processor is slow to read back what such a store has just written.
 */
import { dependenceOf } from "../../analysis/dependence.js";
import { isContiguous, isFlat } from "../../analysis/lanes.js";
import { keyOf, readsAny, reference } from "../../ir/expressions.js";
import type { For, Reference, Variable } from "../../ir/nodes.js";

/** The only elements of their arrays that an iteration touches, with subscripts that hold at its start. */
export function heldElements(loop: For): Reference[] {
  if (!isFlat(loop)) return [];
  const { accessesOf, sharing, varies } = dependenceOf(loop);
  const changes = (input: Variable): boolean => !!input.array || (input !== loop.counter && varies(input));
  return [...sharing.keys()].flatMap((variable) => {
    const accesses = accessesOf.get(variable)!;
    const subscripts = accesses[0].subscripts.map((each) => each!);
    const key = subscripts.map(keyOf).join();
    const qualifies =
      variable.type === "real" &&
      accesses.length > 1 &&
      accesses.some(({ mode }) => mode !== "add") &&
      isContiguous(accesses[0], loop.counter) &&
      // An unconditional store shows that the element exists.
      accesses.some(({ guarded, mode }) => !guarded && mode !== "read") &&
      accesses.every((access) => access.subscripts.map((each) => keyOf(each!)).join() === key) &&
      !subscripts.some((each) => readsAny(each, changes));
    return qualifies ? [reference(variable, subscripts)] : [];
  });
}

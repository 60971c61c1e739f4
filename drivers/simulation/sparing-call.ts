/** A kernel's call on a record that must not change: copying all of it would cost a large part of the call. */
import { setSlot, valueOfSlot } from "../../ad-transform/caller.js";
import type { Signature } from "../../ad-transform/runtime/index.js";
import type { Field } from "../cases/case.js";

/**
 * Binds a kernel to `values`, with `input` in place of `scratch`, which is one of them and a record of the same shape.
 * The arrays that the kernel overwrites are first copied to those of `scratch`, which `input` holds from now on.
 */
export function bindSparing<Record extends object>(
  bind: (values: unknown[]) => () => void,
  { slots }: Signature,
  values: unknown[],
  scratch: Record,
  input: Record,
): () => void {
  const position = values.indexOf(scratch);
  const bound = values.with(position, input);
  const copies = slots
    .filter(({ argument, written }) => argument === position && written)
    .map((slot) => {
      const [from, to] = [bound, values].map((list) => valueOfSlot(slot, list) as Field);
      setSlot(slot, bound, to);
      return { from, to };
    });
  const call = bind(bound);
  return () => {
    for (const { from, to } of copies) to.data.set(from.data);
    call();
  };
}

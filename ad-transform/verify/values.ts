/** A routine's arguments, leaf by leaf, and calls of generated code on them. */
import { interfaceOf } from "../emit/signatures.js";
import type { Routine, Variable } from "../ir/nodes.js";
import type { LoadedRoutines } from "../load.js";
import { checkArguments } from "../runtime/arguments.js";
import { denseView, forEachPosition, sizeOf, viewOf, type AnyArray } from "../runtime/field.js";
import { setSlot, valueOfSlot, type Returned } from "../runtime/signature.js";

export type Value = number | boolean | AnyArray;
export type Values = Map<Variable, Value>;

/** A value for a leaf, with each of its elements taken from `next`. */
export function filled({ type, array }: Variable, shape: number[], next: () => number): Value {
  if (!array) return type === "bool" ? next() !== 0 : next();
  const data = new (type === "int" ? Int32Array : Float64Array)(sizeOf(shape));
  for (let i = 0; i < data.length; i++) data[i] = next();
  return array.container === "typed" ? data : denseView(data, shape);
}

/** A dense copy. */
export function copyOf(value: Value): Value {
  if (typeof value !== "object") return value;
  if (!("shape" in value)) return value.slice();
  const { data, shape, stride, offset } = value;
  const dense = denseView(data.slice(offset, offset + sizeOf(shape)), [...shape]);
  if (String(dense.stride) === String(stride)) return dense;
  dense.data = new (data.constructor as Float64ArrayConstructor)(sizeOf(shape));
  let next = 0;
  forEachPosition(value, (position) => (dense.data[next++] = data[position]));
  return dense;
}

export const copiesOf = (values: Values): Values => new Map([...values].map(([leaf, value]) => [leaf, copyOf(value)]));

/** The elements of a dense value. */
export const elementsOf = (value: Value): ArrayLike<number> =>
  typeof value === "object" ? viewOf(value).data : [Number(value)];

/** A real value of the same shape, with these elements. */
export function withElements(like: Value, elements: Float64Array): Value {
  if (typeof like !== "object") return elements[0];
  return "shape" in like ? denseView(elements.slice(), like.shape) : elements.slice();
}

/** Copies of the arguments of a call. Throws an `ArgumentError` if they do not fit the entry point. */
export function fromArguments(entry: Routine, given: readonly unknown[]): Values {
  const { signature, variables } = interfaceOf(entry);
  checkArguments({ ...signature, name: entry.name }, given);
  const passed = signature.slots.flatMap((slot, index) =>
    slot.argument < 0 ? [] : [[variables[index], copyOf(valueOfSlot(slot, given) as Value)] as const],
  );
  return new Map(passed);
}

/** Calls an entry point, and leaves all that it changes or returns in `basic` and in `derivatives`. */
export function invoke(loaded: LoadedRoutines, entry: Routine, basic: Values, derivatives: Values = new Map()): void {
  const { signature, variables } = interfaceOf(entry);
  const placeOf = (slot: number): [Values, Variable] => {
    const { derivativeOf } = variables[slot];
    return derivativeOf ? [derivatives, derivativeOf] : [basic, variables[slot]];
  };
  const store = (slot: number, value: unknown): void => {
    const [values, leaf] = placeOf(slot);
    values.set(leaf, value as Value);
  };

  const given: unknown[] = signature.parameters.map(() => ({}));
  for (const [index, slot] of signature.slots.entries()) {
    if (slot.argument < 0) continue;
    let record = given[slot.argument] as Record<string, unknown>;
    for (const field of slot.path.slice(0, -1)) record = (record[field] ??= {}) as Record<string, unknown>;
    const [values, leaf] = placeOf(index);
    // A parameter that the routine never uses must be there all the same.
    const twin = basic.get(leaf);
    const shape = typeof twin === "object" ? viewOf(twin).shape : Array<number>(slot.rank ?? 1).fill(0);
    const value = values.get(leaf) ?? filled(leaf, shape, () => 0);
    setSlot(slot, given, value);
  }
  const result = loaded.kernels[loaded.keyOf(entry)](...(given as never[]));

  for (const [index, slot] of signature.slots.entries())
    if (slot.written && slot.argument >= 0) store(index, valueOfSlot(slot, given));
  const unpack = (template: Returned, value: unknown): void => {
    if (typeof template !== "number")
      for (const [field, part] of Object.entries(template)) unpack(part, Reflect.get(value as object, field));
    else if (template >= 0) store(template, value);
  };
  if (signature.returns !== undefined) unpack(signature.returns, result);
}

/** Checks an entry point's arguments, and gives it dense copies of any strided views. */
import { denseView, forEachPosition, sizeOf, viewOf, type AnyArray, type Storage, type View } from "./field.js";
import { setSlot, valueOfSlot, type Signature, type Slot } from "./signature.js";

/** An entry point was called with arguments that it cannot work on. Nothing has been changed. */
export class ArgumentError extends TypeError {
  override name = "ArgumentError";
}

const labelOf = ({ parameters }: Signature, { argument, path }: Slot): string =>
  [parameters[argument], ...path].join(".");

/** By its tag, since an array from another realm is no instance of our class. */
const isStorage = (value: unknown, { type }: Slot): value is Storage =>
  ArrayBuffer.isView(value) &&
  Reflect.get(value, Symbol.toStringTag) === (type === "int" ? "Int32Array" : "Float64Array");

/** The lowest position in the data, and the one past the highest. */
function reachOf({ shape, stride, offset }: View<Storage>): [number, number] {
  let [low, high] = [offset, offset];
  for (let axis = 0; axis < shape.length; axis++) {
    const distance = (shape[axis] - 1) * stride[axis];
    if (distance < 0) low += distance;
    else high += distance;
  }
  return [low, high + 1];
}

/** What the value should have been, if it is not that. */
function expectation(slot: Slot, value: unknown): string | undefined {
  const storage = slot.type === "int" ? "an Int32Array" : "a Float64Array";
  if (slot.container === "typed") return isStorage(value, slot) ? undefined : storage;
  if (slot.container === "ndarray") {
    const view = value as View<Storage> | undefined;
    if (!isStorage(view?.data, slot) || !Array.isArray(view?.shape) || !Array.isArray(view.stride))
      return `an ndarray on ${storage}`;
    if (view.shape.length !== (slot.rank ?? view.shape.length)) return `of rank ${slot.rank}, not ${view.shape.length}`;
    const isLaidOut = view.stride.length === view.shape.length && view.shape.every((extent) => extent >= 0);
    if (!isLaidOut || ![view.offset, ...view.shape, ...view.stride].every(Number.isInteger))
      return "a view with a whole offset, and a whole extent and stride for each axis";
    const [low, high] = reachOf(view);
    return sizeOf(view.shape) === 0 || (low >= 0 && high <= view.data.length)
      ? undefined
      : "a view that lies within its data";
  }
  if (slot.type === "int") return Number.isSafeInteger(value) ? undefined : `a whole number, not ${String(value)}`;
  const type = slot.type === "bool" ? "boolean" : "number";
  return typeof value === type ? undefined : `a ${type}`;
}

function isDense({ shape, stride }: View<Storage>): boolean {
  let expected = 1;
  for (let axis = shape.length - 1; axis >= 0; expected *= shape[axis--]) if (stride[axis] !== expected) return false;
  return true;
}

interface Placed {
  slot: Slot;
  view: View<Storage>;
  /** In bytes, within the buffer. */
  start: number;
  end: number;
}

function bytesOf({ view }: Placed): number[] {
  const starts: number[] = [];
  forEachPosition(view, (position) => starts.push(view.data.byteOffset + position * view.data.BYTES_PER_ELEMENT));
  return starts;
}

/** Interleaved views, such as two columns of a table, span the same bytes and yet share none. */
function shareElements(a: Placed, b: Placed): boolean {
  if (a.start >= b.end || b.start >= a.end) return false;
  if (a.slot.type !== b.slot.type || (isDense(a.view) && isDense(b.view))) return true;
  const taken = new Set(bytesOf(a));
  return bytesOf(b).some((start) => taken.has(start));
}

function requireNoAliasing(signature: Signature, values: ArrayLike<unknown>): void {
  const fail = (a: Slot, b: Slot): never => {
    const [first, second] = [a, b].map((slot) => labelOf(signature, slot));
    const what = a === b ? `elements of ${first} share memory` : `${first} and ${second} share memory`;
    throw new ArgumentError(`${signature.name}: ${what}, and it is written to. Pass a copy.`);
  };
  const buffers = new Map<ArrayBufferLike, Placed[]>();
  const records = new Map<unknown, Slot[]>();
  for (const slot of signature.slots) {
    if (!slot.container) {
      if (slot.argument < 0 || slot.path.length === 0) continue;
      const record = valueOfSlot({ ...slot, path: slot.path.slice(0, -1) }, values);
      const others = records.get(record) ?? records.set(record, []).get(record)!;
      for (const other of others)
        if (other.path.at(-1) === slot.path.at(-1) && (other.written || slot.written)) fail(other, slot);
      others.push(slot);
      continue;
    }
    const view = viewOf(valueOfSlot(slot, values) as AnyArray);
    if (sizeOf(view.shape) === 0) continue;
    const { buffer, byteOffset, BYTES_PER_ELEMENT } = view.data;
    const [start, end] = reachOf(view).map((position) => byteOffset + position * BYTES_PER_ELEMENT);
    const placed = { slot, view, start, end };
    if (slot.written && !isDense(view) && new Set(bytesOf(placed)).size < sizeOf(view.shape)) fail(slot, slot);
    const others = buffers.get(buffer) ?? buffers.set(buffer, []).get(buffer)!;
    for (const other of others)
      if ((slot.written || other.slot.written) && shareElements(other, placed)) fail(other.slot, slot);
    others.push(placed);
  }
}

/** Throws for wrong types, shapes or aliasing. Returns whether every view is dense and starts at its data's start. */
export function checkArguments(signature: Signature, values: ArrayLike<unknown>): boolean {
  const { name, parameters } = signature;
  if (values.length > parameters.length)
    throw new ArgumentError(`${name} takes (${parameters.join(", ")}), and was given ${values.length} arguments.`);
  let direct = true;
  for (const slot of signature.slots) {
    if (slot.argument < 0) continue;
    const value = valueOfSlot(slot, values);
    const expected = expectation(slot, value);
    if (expected) throw new ArgumentError(`${signature.name}: ${labelOf(signature, slot)} must be ${expected}.`);
    if (slot.container === "ndarray")
      direct &&= (value as View<Storage>).offset === 0 && isDense(value as View<Storage>);
    if (slot.shapedLike === undefined) continue;
    const basic = signature.slots[slot.shapedLike];
    const [own, other] = [value, valueOfSlot(basic, values)].map((array) =>
      viewOf(array as AnyArray).shape.join(" x "),
    );
    if (own === other) continue;
    throw new ArgumentError(
      `${signature.name}: ${labelOf(signature, slot)} has shape ${own}, but ${labelOf(signature, basic)} has ${other}.`,
    );
  }
  requireNoAliasing(signature, values);
  return direct;
}

function denseCopy(view: View<Storage>): View<Storage> {
  const size = sizeOf(view.shape);
  if (isDense(view)) return denseView(view.data.subarray(view.offset, view.offset + size), view.shape);
  const data = view.data.BYTES_PER_ELEMENT === 8 ? new Float64Array(size) : new Int32Array(size);
  let next = 0;
  forEachPosition(view, (position) => (data[next++] = view.data[position]));
  return denseView(data, view.shape);
}

/** Calls the kernel on dense stand-ins for its arguments, and copies back what it changed. */
export function throughCopies<R>(
  kernel: (...values: never[]) => R,
  signature: Signature,
  values: ArrayLike<unknown>,
): R {
  const passed = signature.slots.filter(({ argument }) => argument >= 0);
  const copies: unknown[] = signature.parameters.map(() => Object.create(null));
  for (const slot of passed) {
    let record = copies[slot.argument] as Record<string, unknown>;
    for (const field of slot.path.slice(0, -1))
      record = (record[field] ??= Object.create(null)) as Record<string, unknown>;
    const value = valueOfSlot(slot, values);
    setSlot(slot, copies, slot.container === "ndarray" ? denseCopy(value as View<Storage>) : value);
  }
  const result = kernel(...(copies as never[]));
  for (const slot of passed.filter(({ written }) => written)) {
    const [original, copy] = [valueOfSlot(slot, values) as View<Storage>, valueOfSlot(slot, copies) as View<Storage>];
    if (!slot.container && slot.path.length > 0) setSlot(slot, Array.from(values), copy);
    if (slot.container !== "ndarray" || isDense(original)) continue;
    let next = 0;
    forEachPosition(original, (position) => (original.data[position] = copy.data[next++]));
  }
  return result;
}

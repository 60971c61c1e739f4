/** Wraps the functions of the compiled library so that they look like the generated TypeScript ones. */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { checkArguments, throughCopies } from "../arguments.js";
import type { Kernel, Loaded, Program } from "../backend.js";
import { sizeOf, viewOf, type AnyArray, type Storage } from "../field.js";
import { KernelError, TRAPS } from "../functions.js";
import { setSlot, valueOfSlot, type Returned, type Signature, type Slot } from "../signature.js";
import { buildLibrary, findCompiler } from "./build.js";
import { nativeShape, SHAPE_LENGTH } from "./shape.js";

/** As much of koffi as is used here. It is imported by a computed name, since generated code may stand without it. */
interface Koffi {
  load(path: string): { func(declaration: string): (...values: unknown[]) => unknown };
}

interface Library {
  addressOf(data: Storage): bigint;
  /** How many bytes vector code may read past the end of an array of reals. */
  overread: number;
  /** Throws if the code ran into a trap. */
  entry(key: string): (pointers: BigUint64Array, shapes: BigInt64Array, scalars: Float64Array) => void;
}

function openLibrary(koffi: Koffi, path: string, threads: number): Library {
  const library = koffi.load(path);
  const address = library.func("uint64_t ad_address_of(void *data)");
  const lastTrap = library.func("const char *ad_last_trap(double *values)");
  const trapped = (): Error => {
    const values = new Float64Array(2);
    const [kind, site] = (lastTrap(values) as string).split(/ (.*)/);
    if (kind === "memory") return new KernelError(`native code could not allocate ${values[0]} bytes`);
    return new KernelError(TRAPS[kind as keyof typeof TRAPS](site, values[0], values[1]));
  };
  return {
    addressOf: (data) => (data.length === 0 ? 0n : BigInt(address(data) as number | bigint)),
    overread: library.func("int ad_overread()")() as number,
    entry(key) {
      const call = library.func(
        `int entry_${Buffer.from(key).toString("hex")}(void *pointers, void *shapes, void *scalars, int threads)`,
      );
      return (...frame) => {
        if (call(...frame, threads) !== 0) throw trapped();
      };
    },
  };
}

/** In bytes. No system maps memory in smaller pieces. */
const PAGE = 4096;

/** How many bytes are sure to be mapped after the array at this address. */
function roomAfter({ buffer, byteOffset, byteLength }: Storage, address: bigint): number {
  const start = Number(address % BigInt(PAGE));
  return Math.ceil((start + buffer.byteLength - byteOffset) / PAGE) * PAGE - (start + byteLength);
}

/** Calls never overlap, so all bindings of a slot share one copy: an adjoint has a binding for each stored state. */
const paddedCopies = new WeakMap<Slot, Float64Array>();

function paddedCopyFor(slot: Slot, size: number, padding: number): Float64Array {
  const bytes = size * Float64Array.BYTES_PER_ELEMENT + padding;
  if (paddedCopies.get(slot)?.buffer.byteLength !== bytes)
    paddedCopies.set(slot, new Float64Array(new ArrayBuffer(bytes), 0, size));
  return paddedCopies.get(slot)!;
}

function bind(
  library: Library,
  enter: ReturnType<Library["entry"]>,
  signature: Signature,
  values: unknown[],
): () => unknown {
  const { slots, returns } = signature;
  const again = (...copies: unknown[]): unknown => bind(library, enter, signature, copies)();
  if (!checkArguments(signature, values)) return () => throughCopies(again, signature, values);

  const length = Math.max(slots.length, 1);
  const [pointers, shapes, scalars] = [
    new BigUint64Array(length),
    new BigInt64Array(SHAPE_LENGTH * length),
    new Float64Array(length),
  ];
  const scalarSlots = [...slots.entries()].filter(([, slot]) => !slot.container);
  const changedFields = scalarSlots.filter(
    ([, { written, argument, path }]) => written && argument >= 0 && path.length > 0,
  );
  // The few arrays that end just before a page does are worked on in padded copies.
  const padded: { original: Storage; copy: Storage; written?: boolean }[] = [];
  const arrays = slots.map((slot, index) => {
    if (!slot.container) return undefined;
    const { data, shape } = viewOf(valueOfSlot(slot, values) as AnyArray);
    pointers[index] = library.addressOf(data);
    if (slot.type === "real" && data.length > 0 && roomAfter(data, pointers[index]) < library.overread) {
      const size = sizeOf(shape);
      const copy = paddedCopyFor(slot, size, library.overread);
      padded.push({ original: data.subarray(0, size), copy, written: slot.written });
      pointers[index] = library.addressOf(copy);
    }
    shapes.set(nativeShape(shape).map(BigInt), SHAPE_LENGTH * index);
    return data;
  });
  const scalarAt = (index: number): number | boolean =>
    slots[index]?.type === "bool" ? scalars[index] !== 0 : (scalars[index] ?? 0);
  const filled = (template: Returned): unknown => {
    if (typeof template === "number") return scalarAt(template);
    if (Array.isArray(template)) return template.map(filled);
    return Object.fromEntries(Object.entries(template).map(([field, part]) => [field, filled(part)]));
  };

  const call = (): unknown => {
    for (const [index, slot] of scalarSlots) scalars[index] = slot.argument < 0 ? 0 : Number(valueOfSlot(slot, values));
    for (const { original, copy } of padded) copy.set(original);
    enter(pointers, shapes, scalars);
    for (const { original, copy, written } of padded) if (written) original.set(copy);
    for (const [index, slot] of changedFields) setSlot(slot, values, scalarAt(index));
    return returns === undefined ? undefined : filled(returns);
  };
  // The arrays must live for as long as their addresses can be used.
  return Object.assign(call, { arrays });
}

/** The native kernels, or the reason why this machine cannot have them. */
export async function loadNative<K extends Record<string, Kernel>>(
  program: Program<K>,
  threads: number,
  notify: (message: string) => void,
): Promise<Loaded<K> | string> {
  const compiler = await findCompiler();
  if (!compiler) return `No C compiler was found (${process.env.CC || "cc"})`;
  const packageName = "koffi";
  const koffi = await import(packageName).then(
    (module: { default: Koffi }) => module.default,
    () => undefined,
  );
  if (!koffi) return "The koffi package, which loads native code, is not installed";

  const { native } = program;
  let library: Library;
  try {
    const texts = Array.isArray(native)
      ? native
      : native.files.map((file) => readFileSync(join(dirname(fileURLToPath(native.location)), file), "utf8"));
    library = openLibrary(koffi, await buildLibrary(compiler, texts, notify), threads);
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    const lines = (stderr || message).split("\n");
    return `The native code could not be built (${lines.find((line) => line.includes("error")) ?? lines[0]})`;
  }
  const entries = new Map(Object.keys(program.kernels).map((key) => [key, library.entry(key)]));
  const bound = (key: string, values: unknown[]): (() => unknown) =>
    bind(library, entries.get(key)!, program.signatures[key], values);
  const kernels = Object.fromEntries(
    [...entries.keys()].map((key) => [key, (...values: unknown[]) => bound(key, values)()]),
  );
  return {
    backend: "native",
    threads,
    kernels: kernels as unknown as K,
    bind: (name, ...values) => bound(name as string, values) as () => never,
  };
}

/** Gives the entry points of a generated program on the chosen back end. Callers cannot tell which they have. */
import type { Signature } from "./signature.js";

export type Backend = "native" | "js";

export interface LoadOptions {
  /** The default is native. */
  backend?: Backend;
  /** How many threads the native back end may use. Results do not depend on it. The default is 1. */
  threads?: number;
  /** Receives notices, such as that the code is being compiled. The default writes them to standard error. */
  notify?: (message: string) => void;
}

export type Kernel = (...values: never[]) => unknown;

export interface Loaded<K extends Record<string, Kernel>> {
  /** The back end that is really in use. */
  backend: Backend;
  threads: number;
  kernels: K;
  /**
   * A call that can be repeated at little cost. It keeps the arrays that the arguments hold now, and reads the
   * scalar fields of records anew each time.
   */
  bind<Name extends keyof K>(name: Name, ...values: Parameters<K[Name]>): () => ReturnType<K[Name]>;
}

export interface Program<K> {
  kernels: K;
  signatures: Record<keyof K, Signature>;
  /** The C code: files in the folder of `location`, which is a file URL, or else their texts. */
  native: { files: string[]; location: string } | string[];
}

const reported = new Set<string>();

export async function loadBackend<K extends Record<string, Kernel>>(
  program: Program<K>,
  options: LoadOptions,
): Promise<Loaded<K>> {
  const {
    backend = "native",
    threads = 1,
    notify = (message: string) => void process.stderr.write(`${message}\n`),
  } = options;
  if (backend !== "native" && backend !== "js") throw new RangeError(`There is no back end called ${String(backend)}`);
  if (!Number.isInteger(threads) || threads < 1) throw new RangeError(`There cannot be ${threads} threads`);
  if (backend === "native") {
    const { loadNative } = await import("./native/load.js");
    const native = await loadNative(program, threads, notify);
    if (typeof native !== "string") return native;
    if (!reported.has(native)) notify(`${native}, so the slower js back end is used.`);
    reported.add(native);
  }
  const { kernels } = program;
  return {
    backend: "js",
    threads: 1,
    kernels,
    bind:
      (name, ...values) =>
      () =>
        kernels[name](...values) as ReturnType<K[typeof name]>,
  };
}

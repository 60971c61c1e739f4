/**
 * All that `mm5-adjoint` exports, and so all that it promises. These types stand alone, so that they work under any
 * compiler settings. conformance.ts holds the implementation to them.
 */

export type Backend = "native" | "js";

export interface CompileOptions {
  /** Trap out-of-range subscripts and the first NaN, naming the source line. */
  checked?: boolean;
  /** Also generate `LAf`, the tangent linear of each adjoint, which gives Hessian-vector products. */
  secondOrder?: boolean;
}

export interface LoadOptions {
  /** The default is native, or js where there is no C compiler. */
  backend?: Backend;
  /** How many threads the native back end may use. Results do not depend on it. The default is 1. */
  threads?: number;
  /** Receives notices, such as that the code is being compiled. The default writes them to standard error. */
  notify?: (message: string) => void;
}

type Kernel = (...values: never[]) => unknown;

export interface Loaded<Kernels extends Record<string, Kernel>> {
  /** What is really in use. */
  backend: Backend;
  threads: number;
  kernels: Kernels;
  /** A call that can be repeated at little cost. It keeps the arrays, and reads the scalar fields of records anew. */
  bind<Name extends keyof Kernels>(name: Name, ...values: Parameters<Kernels[Name]>): () => ReturnType<Kernels[Name]>;
}

/** Writes the generated code of the files' exported functions into the folder `out`. Gives the paths that changed. */
export function generate(files: string[], options: CompileOptions & { out: string }): Promise<string[]>;

/** `Mf`, `Lf` and `Af` for each exported `f`, ready to call and written nowhere. `Kernels` may declare their types. */
export function load<Kernels extends Record<string, Kernel> = Record<string, (...values: unknown[]) => unknown>>(
  files: string[],
  options?: CompileOptions & LoadOptions,
): Promise<Loaded<Kernels>>;

/** Runs the Taylor and dot-product tests on the files' exported functions. A failed test is a result, not an error. */
export function verify(files: string[], options?: VerifyOptions): Promise<Verification>;

export interface VerifyOptions extends LoadOptions {
  /** The arguments of one call, by the exported function's name. Any other function's are made up. */
  arguments?: Record<string, readonly unknown[]>;
  /** The extent of the arrays that are made up. */
  size?: number;
  /** Also test each function that the exported ones call. */
  routines?: boolean;
  /** The names of the custom rules that are meant to differ from the true derivative. */
  simplified?: readonly string[];
}

/** A place in the source. */
export interface Site {
  file: string;
  line: number;
  column: number;
  /** The whole line. */
  text: string;
}

export type Verdict =
  | "pass"
  | "pass: branches held"
  | "simplified"
  | "inconclusive"
  | "inconclusive: flips"
  | "differs: custom rule"
  | "wrong";

/** One test of one variable. */
export interface Agreement {
  readonly name: string;
  readonly digits: number;
  readonly passed: boolean;
}

export interface Verification {
  passed: boolean;
  backend: Backend;
  tested: {
    name: string;
    site: Site;
    passed: boolean;
    verdict: Verdict;
    taylor: Agreement[];
    dotProduct: Agreement[];
    /** Conditions that a perturbation of `size` sends the other way, at so many points. */
    flips: { site: Site; size: number; points: number }[];
    /** What makes a derivative differ: a `stopGradient`, or the tangent or adjoint of the rule `name`. */
    causes: { kind: "stopGradient" | "tangent" | "adjoint" | "root"; name?: string; site: Site }[];
  }[];
  untested: { name: string; site: Site; reason: string }[];
}

export interface Diagnostic extends Site {
  message: string;
  /** How to rewrite the code. */
  hint: string;
}

/** The code is outside the subset. */
export class SubsetError extends Error {
  readonly diagnostics: Diagnostic[];
}

/** An input file or the output folder cannot be used. */
export class OutputError extends Error {}

/** Arguments have the wrong type or shape or share memory, or an option names nothing. */
export class ArgumentError extends Error {}

/** A running kernel was trapped. The message names the source line. */
export class KernelError extends Error {}

// Without this line, a declaration file exports all that it declares.
export {};

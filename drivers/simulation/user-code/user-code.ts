/** What the loaders of users' functions and operators share. Import this lazily: it loads the compiler. */
import { ArgumentError, KernelError } from "../../../ad-transform/caller.js";
import { commonFolder, compile, loadRoutines, refuse, resolveInputs } from "../../../ad-transform/compiler.js";
import type { Routine } from "../../../ad-transform/compiler.js";
import { checkArguments, type Signature } from "../../../ad-transform/runtime/index.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import type { Backend } from "../model.js";

export interface UserCode {
  /** The file's absolute path. */
  path: string;
  source: Routine;
  basic: Routine;
  tangent: Routine;
  adjoint: Routine;
  /** The tangent of the adjoint, if it was asked for. */
  second?: Routine;
  /** The file and all that it imports. */
  files: string[];
}

export interface Callable {
  signature: Signature;
  /** A subscript out of range and a NaN are `InputError`s that begin with `failure()`, caused by a `KernelError`. */
  call(values: unknown[], failure: () => string): unknown;
}

/** Differentiates the one function that `file` exports, in checked mode. */
export function compileUserCode(file: string, secondOrder = false): UserCode {
  const inputs = resolveInputs([file]);
  const { sources, entries, files } = compile(inputs, { checked: true, secondOrder });
  const [source, another] = sources;
  if (another) refuse(another.site, `the file also exports ${source.name}`, "Export only the function to be called.");
  const [basic, tangent, adjoint, second] = entries;
  return { path: inputs[0], source, basic, tangent, adjoint, second, files };
}

/** Messages name source lines from the folder of `path`. */
export async function makeCallable(entries: Routine[], path: string, backend: Backend): Promise<Callable[]> {
  const loaded = await loadRoutines(entries, commonFolder([path]), { backend, notify: progress });
  return entries.map((entry) => {
    const key = loaded.keyOf(entry);
    return {
      signature: loaded.signatures[key],
      call(values, failure) {
        try {
          return loaded.kernels[key](...(values as never[]));
        } catch (cause) {
          if (!(cause instanceof KernelError)) throw cause;
          throw new InputError(`${failure()}: ${cause.message}`, { cause });
        }
      },
    };
  });
}

/** Which parameters have derivatives. */
export function activeParameters(basic: Signature, adjoint: Signature): boolean[] {
  return basic.parameters.map((name) => adjoint.parameters.includes(`${name}9`));
}

/** Why a function of this signature cannot be called with `values` for a number, and leave them unchanged. */
export function faultOfCall(signature: Signature, values: unknown[]): string | undefined {
  const { name, parameters, slots, returns } = signature;
  if (typeof returns !== "number" || slots[returns].type !== "real") return "the function must return a real number";
  try {
    checkArguments(signature, values);
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    return `the parameters do not match what is passed for them:${error.message.slice(name.length + 1, -1)}`;
  }
  const written = slots.find(({ argument, path, written }) => written && argument >= 0 && path.length > 0);
  return written && `the function changes ${[parameters[written.argument], ...written.path].join(".")}`;
}

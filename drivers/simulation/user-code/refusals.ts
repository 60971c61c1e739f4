import { ArgumentError } from "../../../ad-transform/caller.js";
import { OutputError, SubsetError } from "../../../ad-transform/compiler.js";
import { InputError } from "../../common/errors.js";

/** The compiler's refusals, and arguments that do not fit a function, are bad input. */
export function asInputError(error: unknown): unknown {
  if (error instanceof OutputError || error instanceof ArgumentError) return new InputError(error.message);
  if (!(error instanceof SubsetError)) return error;
  const count = error.diagnostics.length;
  return new InputError(
    `the code is outside the subset in ${count === 1 ? "one place" : `${count} places`}.\n\n${error.message}`,
  );
}

export const blamingInput = <T>(work: Promise<T>): Promise<T> =>
  work.catch((error) => Promise.reject(asInputError(error)));

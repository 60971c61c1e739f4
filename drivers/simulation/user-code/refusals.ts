import { OutputError, SubsetError } from "../../../ad-transform/compiler.js";
import { InputError } from "../../common/errors.js";

/** The compiler's refusals are bad input. */
export function asInputError(error: unknown): unknown {
  if (error instanceof OutputError) return new InputError(error.message);
  if (!(error instanceof SubsetError)) return error;
  const count = error.diagnostics.length;
  return new InputError(
    `the code is outside the subset in ${count === 1 ? "one place" : `${count} places`}.\n\n${error.message}`,
  );
}

import { VARIABLES } from "../../cases/variables.js";
import { InputError } from "../../common/errors.js";

/** The decimal that a single-precision number was most likely typed as. */
export const decimal = (single: number): number => Number(single.toPrecision(7));

/** Refuses values that the field `name` cannot have. The message starts with `subject`, as in "FILE: T holds". */
export function requirePossible(name: string, values: Float64Array, subject: string): void {
  const [least, most] = VARIABLES[name.replace(" ", "_")]?.possible ?? [-Infinity, Infinity];
  const outlier = values.find((value) => value < least || value > most);
  if (outlier === undefined) return;
  throw new InputError(`${subject} ${decimal(outlier)}, outside the possible ${least} to ${most}`);
}

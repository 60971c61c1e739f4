/** The library is called from plain JavaScript too, so its options are checked when it runs. */
import { z } from "zod";
import type { Operator } from "../../drivers/algebra/operator.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { InputError } from "../../drivers/common/errors.js";
import type { CostTerm } from "../../drivers/simulation/cost-term.js";

export const count = z.number().int().min(1);
export const vector = z.custom<Vector>((value) => value instanceof Vector, "expected a Vector");
export const operator = z.custom<Operator>(
  (value) => typeof (value as Operator | undefined)?.linearise === "function",
  "expected an Operator",
);

const isTerm = (term?: CostTerm): boolean =>
  operator.safeParse(term?.operator).success && typeof term?.gradient === "function";
export const terms = z.array(z.custom<CostTerm>((term) => isTerm(term as CostTerm), "expected a CostTerm")).min(1);

/** Refuses by name an option that `caller` does not have, or cannot use. */
export function optionsOf<Shape extends z.ZodRawShape>(
  caller: string,
  given: unknown,
  shape: Shape,
): z.infer<z.ZodObject<Shape>> {
  const { data, error } = z.strictObject(shape).safeParse(given ?? {});
  if (!error) return data;
  const { path, message } = error.issues.find(({ code }) => code === "unrecognized_keys") ?? error.issues[0];
  throw new InputError([caller, ...(path.length > 0 ? [path.join(".")] : []), message].join(": "));
}

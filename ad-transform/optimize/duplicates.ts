/** A routine is specialised for each way in which it is called. Where that made no difference, the copies are merged. */
import { serialOf } from "../ir/expressions.js";
import type { Routine, Variable } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { leafVariables } from "../ir/statements.js";

/** Equal for routines that differ only in which objects stand for their locals. */
function fingerprint(routine: Routine): string {
  const leaves = new Set(leafVariables(routine));
  const locals = new Map<Variable, number>();
  const identify = (variable: Variable): string =>
    leaves.has(variable) || variable.table
      ? `p${serialOf(variable)}`
      : `l${cached(locals, variable, () => locals.size)}${variable.type}`;
  return JSON.stringify(
    [routine.family, routine.prefix, routine.name, routine.site.file, routine.body],
    (key, value: unknown) => {
      if (key === "variable" || key === "counter") return identify(value as Variable);
      if (key === "callee") return serialOf(value as Routine);
      if (key === "site") return undefined;
      if (value instanceof Map)
        return [...value].map(([leaf, actual]) => [serialOf(leaf as Variable), actual as unknown]);
      return typeof value === "number" ? (Object.is(value, -0) ? "-0" : String(value)) : value;
    },
  );
}

/** Gives, for each routine, the first of its equals that it was shown. */
export function duplicateMerger(): (routine: Routine) => Routine {
  const seen = new Map<string, Routine>();
  return (routine) =>
    routine.entry
      ? routine
      : cached(seen, `${routine.site.line}:${routine.site.column}${fingerprint(routine)}`, () => routine);
}

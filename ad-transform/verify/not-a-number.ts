/** Finds the source line at which a run first has no finite number. */
import { apply, literal } from "../ir/expressions.js";
import type { Routine, Site } from "../ir/nodes.js";
import { throughCalls } from "../ir/program.js";
import { rewriteStatements } from "../ir/statements.js";
import { listening } from "../runtime/witness.js";
import { build, type Built, type Form } from "./program.js";

/** In L and A only derivatives count, since the basic state may hold a NaN that does no harm. */
export async function firstNaN(
  entries: Routine[],
  form: Form,
  scenario: (built: Built) => () => unknown,
): Promise<Site | undefined> {
  const sites: Site[] = [];
  const watcher = throughCalls((routine) => {
    const body = rewriteStatements(routine.body, (statement) => {
      if ((statement.kind !== "declare" && statement.kind !== "assign") || !statement.value) return statement;
      const { type, derivativeOf } = statement.kind === "declare" ? statement.variable : statement.target.variable;
      if (type !== "real" || (form !== "M" && !derivativeOf)) return statement;
      const id = sites.push(statement.site ?? routine.site) - 1;
      return { ...statement, value: apply("witness", statement.value, literal(id)) };
    });
    return { ...routine, body };
  });
  const instrument = (routine: Routine): Routine => (routine.family === form ? watcher(routine) : routine);
  const run = scenario(await build(entries, { backend: "js", instrument }));
  const first: { nan?: Site; infinite?: Site } = {};
  listening((value, id) => {
    if (!Number.isFinite(value)) first[Number.isNaN(value) ? "nan" : "infinite"] ??= sites[id];
    return value;
  }, run);
  return first.nan ?? first.infinite;
}

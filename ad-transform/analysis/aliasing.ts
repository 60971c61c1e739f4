/**
 * Every other analysis assumes that different variables are different storage. Where a call passes one variable
 * under two names, it is redirected to a copy of the callee in which they are one name.
 */
import { asVariable, reference, serialOf } from "../ir/expressions.js";
import type { Call, Expression, Routine, Variable } from "../ir/nodes.js";
import { cached, memoized } from "../ir/sets.js";
import { rewriteStatements, substitute } from "../ir/statements.js";
import { refuse } from "../diagnostics.js";
import { callOf, effectsOf } from "./effects.js";

const mergedCopies = memoized<Routine, Map<string, Routine>>(() => new Map());

/** Merges the callee's names for each of the given variables. */
export function withoutAliases(call: Call, variables: ReadonlySet<Variable>): Call {
  const firstName = new Map<Variable, Variable>();
  const replacements = new Map<Variable, Expression>();
  for (const [leaf, actual] of call.bindings) {
    const variable = asVariable(actual);
    if (!variable || !variables.has(variable)) continue;
    const first = cached(firstName, variable, () => leaf);
    if (first !== leaf) replacements.set(leaf, reference(first));
  }
  if (replacements.size === 0) return call;
  const { callee } = call;
  // The Jacobian's point is only read, and has no derivative.
  if (callee.implicit === "inverse") return call;
  // A residual needs its parameters as they were before the solver ran.
  const isOverwritten = (leaf: Variable): boolean => effectsOf(call).writes.has(asVariable(call.bindings.get(leaf))!);
  if (callee.rule || (callee.implicit === "mark" && [...replacements.keys()].some(isOverwritten))) {
    refuse(
      call.site ?? callee.site,
      `${callee.name} has a custom rule, and is given the same variable twice`,
      "Pass a copy as one of the two arguments.",
    );
  }
  const key = [...replacements].map(([leaf, first]) => `${serialOf(leaf)}=${serialOf(asVariable(first)!)}`).join();
  const merged = cached(mergedCopies(callee), key, () => ({ ...callee, body: substitute(callee.body, replacements) }));
  return callOf(merged, call.bindings, call);
}

/** Removes all aliasing of written variables, in the routine and below it. */
export const resolveAliases: (routine: Routine) => Routine = memoized((routine: Routine) => ({
  ...routine,
  body: rewriteStatements(routine.body, (statement) => {
    if (statement.kind !== "call") return statement;
    const call = withoutAliases(statement, effectsOf(statement).writes);
    return callOf(resolveAliases(call.callee), call.bindings, call);
  }),
}));

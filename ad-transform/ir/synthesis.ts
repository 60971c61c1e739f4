/** Parts for the routines that the compiler writes itself. */
import { extent, reference, ZERO } from "./expressions.js";
import type { Expression, Parameter, Statement, Variable } from "./nodes.js";
import { declare } from "./statements.js";

/** A parameter that is one scalar or array. */
export function parameterOf(variable: Variable, active: boolean, role: Parameter["role"] = "argument"): Parameter {
  const { name, type, array } = variable;
  return { name, role, shape: { kind: "leaf", type, array, active }, leaves: [{ path: [], variable }] };
}

/** Binds each of a callee's variables to the caller's that is paired with it. */
export const bound = (...pairs: [Variable, Variable][]): [Variable, Expression][] =>
  pairs.map(([leaf, actual]) => [leaf, reference(actual)]);

/** The bindings for variables that the callee shares with its caller. */
export const passedOn = (variables: readonly Variable[]): [Variable, Expression][] =>
  variables.map((variable) => [variable, reference(variable)]);

export const extentsOf = (variable: Variable): Expression[] =>
  Array.from({ length: variable.array?.rank ?? 0 }, (_, axis) => extent(variable, axis));

/** A real scalar or array of the same kind as another. */
export const variableLike = ({ array }: Variable, name: string): Variable => ({
  name,
  type: "real",
  array: array && { ...array },
});

/** Makes a local with the extents of `model`, and adds its declaration to `block`. An array starts from zeros. */
export function localLike(model: Variable, name: string, block: Statement[]): Variable {
  const variable = variableLike(model, name);
  block.push(model.array ? { kind: "allocate", variable, extents: extentsOf(model) } : declare(variable));
  return variable;
}

/** Runs a statement for each element of an array, or once for a scalar. */
export function forEachElement(model: Variable, statementAt: (subscripts: Expression[]) => Statement): Statement {
  const limits = extentsOf(model);
  const counters = limits.map((_, axis): Variable => ({ name: "ijkl"[axis], type: "int" }));
  return counters.reduceRight<Statement>(
    (inner, counter, axis) => ({ kind: "for", counter, from: ZERO, limit: limits[axis], step: 1, body: [inner] }),
    statementAt(counters.map((counter) => reference(counter))),
  );
}

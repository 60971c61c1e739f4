/**
 * The routines that a root's derivative needs of J = ∂F/∂x, made from the normalised residual F(out, x, ...).
 * Each has the residual's parameters, and takes J as a constant: see frontend/roots.ts.
 */
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { callOf } from "../../analysis/effects.js";
import { Faults } from "../../diagnostics.js";
import { lowerFiles } from "../../frontend/program.js";
import { ONE, plus, product, reference, ZERO } from "../../ir/expressions.js";
import type { Expression, Parameter, Routine, Statement, Variable } from "../../ir/nodes.js";
import { throughCalls } from "../../ir/program.js";
import { assign, leafVariables, rewriteStatements } from "../../ir/statements.js";
import {
  bound,
  extentsOf,
  forEachElement,
  localLike,
  parameterOf,
  passedOn,
  variableLike,
} from "../../ir/synthesis.js";
import { adjointOfEntry } from "../adjoint/entry.js";
import { Differentiation, type Instance } from "../instances.js";
import { tangentOf } from "../tangent.js";

type Normalize = (routine: Routine) => Routine;

let linearSolver: Routine | undefined;

/** It is read only when a program has an array root. */
function readLinearSolver(): Routine {
  const faults = new Faults();
  const [routine] = lowerFiles([join(dirname(fileURLToPath(import.meta.url)), "linear-solver.ts")], faults);
  faults.throwIfAny();
  return { ...routine, entry: false };
}

/** The residual, with `out` and x alone active. */
const inUnknown = (residual: Routine): Instance =>
  new Differentiation("first").instance(residual, new Set(leafVariables(residual).slice(0, 2)));

/** Sets `out` to the slope of a scalar residual. */
function slopeOf(residual: Routine): Routine {
  const [out, x, ...context] = leafVariables(residual);
  const instance = inUnknown(residual);
  const { shadowOf } = instance.differentiation;
  const body: Statement[] = [];
  const outputs = bound([out, localLike(out, "value", body)], [shadowOf(out), out]);
  body.push(callOf(tangentOf(instance), [...outputs, [shadowOf(x), ONE], ...passedOn([x, ...context])]));
  return { ...residual, name: `${residual.name}Slope`, implicit: "slope", body };
}

/** The parameters at which J is taken, none of which has a derivative. */
const pointOf = ({ parameters }: Routine): Parameter[] =>
  parameters.slice(1).map((each) => ({ ...each, shape: { ...each.shape, active: false } }));

/** Copies a field to a vector of its elements in order, or back. */
function copy(field: Variable, direction: "to" | "from", vector: Variable): Statement {
  const extents = extentsOf(field);
  return forEachElement(field, (at) => {
    const index = at.reduce((sum, subscript, axis) => plus(product(sum, extents[axis]), subscript));
    const [element, item] = [reference(field, at), reference(vector, [index])];
    return direction === "to" ? assign(item, element) : assign(element, item);
  });
}

/** The body of `multiply(image, vector)` for J, which is the residual's tangent, or for Jᵀ, its adjoint. */
function multiplication(residual: Routine, transposed: boolean, [image, vector]: readonly Variable[]): Statement[] {
  const [out, x, ...context] = leafVariables(residual);
  const instance = inUnknown(residual);
  const { shadowOf } = instance.differentiation;
  const body: Statement[] = [];
  const [value, seed, response] = ["value", "seed", "response"].map((name) => localLike(x, name, body));
  const [from, to] = transposed ? [out, x] : [x, out];
  const bindings = bound([out, value], [shadowOf(from), seed], [shadowOf(to), response]);
  const derivative = transposed ? adjointOfEntry(instance) : tangentOf(instance);
  const call = callOf(derivative, [...bindings, ...passedOn([x, ...context])]);
  return [...body, copy(seed, "from", vector), call, copy(response, "to", image)];
}

/** out ← J⁻¹ out, or J⁻ᵀ out. */
function solverOf(residual: Routine, transposed: boolean, normalize: Normalize): Routine {
  const [out, ...point] = leafVariables(residual);
  const name = residual.name + (transposed ? "Transposed" : "");
  const specialised = throughCalls((routine) => ({
    ...routine,
    name: `${name}_${routine.name}`,
    module: residual.module,
    site: residual.site,
    parameters: [...routine.parameters, ...pointOf(residual)],
    body:
      routine.name === "multiply"
        ? multiplication(residual, transposed, leafVariables(routine))
        : rewriteStatements(routine.body, (each) =>
            each.kind === "call" ? callOf(each.callee, [...each.bindings, ...passedOn(point)], each) : each,
          ),
  }))(normalize((linearSolver ??= readLinearSolver())));
  const vector: Variable = { name: "vector", type: "real", array: { container: "typed", rank: 1 } };
  return {
    ...residual,
    name: `${name}Solve`,
    parameters: [residual.parameters[0], ...pointOf(residual)],
    body: [
      { kind: "allocate", variable: vector, extents: [extentsOf(out).reduce(product)] },
      copy(out, "to", vector),
      callOf(specialised, [...bound([leafVariables(specialised)[0], vector]), ...passedOn(point)]),
      copy(out, "from", vector),
    ],
  };
}

/** Sets `out` to zero, but multiplies its perturbation by J⁻¹ and its adjoint by J⁻ᵀ. */
function inverseOf(residual: Routine, normalize: Normalize): Routine {
  const [out, ...point] = leafVariables(residual);
  const basic = variableLike(out, `${out.name}9`);
  const zeroed = (field: Variable): Statement => forEachElement(field, (at) => assign(reference(field, at), ZERO));
  const applied = (solver: Routine, field: Variable): Statement =>
    callOf(solver, [[out, reference(field)] as [Variable, Expression], ...passedOn(point)]);
  const rulePart = (name: string, ...body: Statement[]): Routine => ({
    ...residual,
    name: residual.name + name,
    parameters: [parameterOf(basic, true), residual.parameters[0], ...pointOf(residual)],
    body,
  });
  const [direct, transposed] = [false, true].map((each) => solverOf(residual, each, normalize));
  // At second order the adjoint's solve is linear too, so its tangent is one more solve and not that of an iteration.
  const linear: Routine = {
    ...transposed,
    name: `${transposed.name}Linear`,
    implicit: "inverse",
    rule: {
      tangent: rulePart("TransposedTangent", applied(transposed, basic), applied(transposed, out)),
      adjoint: rulePart("TransposedAdjoint", applied(direct, out)),
    },
  };
  return {
    ...direct,
    name: `${residual.name}Inverse`,
    implicit: "inverse",
    body: [zeroed(out)],
    rule: {
      tangent: rulePart("InverseTangent", zeroed(basic), applied(direct, out)),
      adjoint: rulePart("InverseAdjoint", applied(linear, out)),
    },
  };
}

/** Replaces a normalised residual that stands for its slope or its inverse. Any other routine stays as it is. */
export function withJacobian(routine: Routine, normalize: Normalize): Routine {
  if (routine.implicit !== "slope" && routine.implicit !== "inverse") return routine;
  const residual = { ...routine, implicit: undefined };
  return routine.implicit === "slope" ? slopeOf(residual) : inverseOf(residual, normalize);
}

/** Lowers one function to a routine. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import { distinctEndings } from "../ir/naming.js";
import type { Label, Leaf, Parameter, Routine, Variable } from "../ir/nodes.js";
import { leafShapes } from "../ir/shapes.js";
import { assign } from "../ir/statements.js";
import { Builder } from "./builder.js";
import { commentBefore } from "./comments.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { bindName, bindPattern, bindRefused } from "./patterns.js";
import { refuseAt, siteOf } from "./sites.js";
import { resultShape, type SourceFunction } from "./source-function.js";
import { lowerStatements } from "./statements.js";
import { isAssignment, isIncrement } from "./syntax.js";
import { shapeOf } from "./types.js";
import {
  cellOf,
  describeValue,
  isNewList,
  scalarOf,
  valueAt,
  valueFromLeaves,
  valueOfVariable,
  type Value,
} from "./values.js";

export function builderFor(program: Lowering, owner: ts.Node): Builder {
  return new Builder(program, owner, { expression: lowerExpression, statements: lowerStatements });
}

function parametersFrom(declared: Omit<Parameter, "leaves">[]): Parameter[] {
  const names = distinctEndings(
    declared.flatMap(({ name, shape }) => leafShapes(shape, [name]).map(({ path }) => path)),
  );
  return declared.map((parameter) => ({
    ...parameter,
    leaves: leafShapes(parameter.shape).map(({ path, shape: { type, array } }): Leaf => {
      const variable = { name: names.shift()!, path: [parameter.name, ...path], type, array: array && { ...array } };
      return { path, variable };
    }),
  }));
}

/** Whether the function assigns to a variable of this name. */
function reassigns(node: ts.Node, name: string): boolean {
  const names = (target: ts.Node): boolean =>
    ts.isIdentifier(target)
      ? target.text === name
      : !ts.isElementAccessExpression(target) && !ts.isPropertyAccessExpression(target) && !!target.forEachChild(names);
  if ((isAssignment(node) && names(node.left)) || (isIncrement(node) && names(node.operand))) return true;
  return !!node.forEachChild((child) => reassigns(child, name));
}

export function valueOfParameter({ leaves, shape }: Parameter): Value {
  const value = valueFromLeaves(
    leaves.map(({ path, variable }) => ({ path, value: valueOfVariable(variable, path.length > 0) })),
  );
  return value.kind === "record" ? { ...value, list: shape.kind === "record" && shape.tuple } : value;
}

export function declareParameters(program: Lowering, source: SourceFunction): (Parameter | undefined)[] {
  const { node } = source;
  const { sources, faults } = program;
  const declared = node.parameters.map((parameter, index) =>
    faults.attempt((): Omit<Parameter, "leaves"> => {
      if (parameter.dotDotDotToken || parameter.questionToken) {
        refuseAt(parameter, "an optional or rest parameter", "Make it required, or give it a default value.");
      }
      const type = parameter.type
        ? sources.checker.getTypeFromTypeNode(parameter.type)
        : sources.checker.getTypeAtLocation(parameter);
      const name = ts.isIdentifier(parameter.name) ? parameter.name.text : `record${index + 1}`;
      return { name, shape: shapeOf(sources, type, parameter.type, parameter), role: "argument" };
    }),
  );
  const shape = faults.attempt(() => resultShape(sources, source));
  if (shape) declared.push({ name: source.name, shape, role: "result" });
  const parameters = parametersFrom(declared.filter((each) => each !== undefined));
  return declared.map((each) => each && parameters.shift());
}

export function routineFrom(source: SourceFunction, parameters: Parameter[], body: Routine["body"]): Routine {
  const site = siteOf(source.node.name ?? source.declaration);
  return {
    name: source.name,
    family: "M",
    module: site.file,
    site,
    doc: commentBefore(source.declaration),
    parameters,
    body,
  };
}

/** A result is handed over as a copy, which is right only if nothing else can reach its fields. */
function requireOwnFields({ leaves }: Parameter, value: Value, at: ts.Node): void {
  const seen = new Set<Variable>();
  for (const { path } of leaves) {
    const holder = valueAt(value, path.slice(0, -1))!;
    const field = valueAt(value, path)!;
    const cell = cellOf(field);
    const isConstant = holder.kind === "array" ? holder.variable.table : !cell && !isNewList(holder);
    if (isConstant || (cell && (cell.path || seen.has(cell)))) {
      refuseAt(
        at,
        "a record that has another name is returned, which would alias it",
        "Return a copy: `{ ...record }`.",
      );
    }
    if (cell) seen.add(cell);
  }
}

export function lowerFunction(program: Lowering, source: SourceFunction): Routine {
  const { node } = source;
  const failuresBefore = program.faults.failures;
  if (node.asteriskToken || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async) {
    refuseAt(node, "an async or generator function is not in the subset", "Write a plain function.");
  }
  const parameters = declareParameters(program, source);
  const result = parameters[node.parameters.length];
  const builder = builderFor(program, node);
  const label: Label = { flag: "returned" };
  builder.lowerReturn = (value, at) => {
    for (const { path, variable } of result?.leaves ?? []) {
      const part = valueAt(value, path);
      if (part?.kind !== "scalar")
        refuseAt(at, `${source.name} returns ${describeValue(part)} here`, "Return a value of the declared type.");
      builder.emit({ ...assign(variable, builder.converted(scalarOf(part, at), variable, at)), site: siteOf(at) });
    }
    if (result?.shape.kind === "record") requireOwnFields(result, value, at);
    builder.emit({ kind: "exit", label });
  };
  const body = builder.block(() => {
    node.parameters.forEach(({ name }, index) => {
      const parameter = parameters[index];
      if (!parameter) return bindRefused(builder, name);
      const value = valueOfParameter(parameter);
      if (ts.isIdentifier(name) && !reassigns(node.body, name.text)) bindName(builder, name, value);
      else if (!program.faults.attempt(() => (bindPattern(builder, name, value, true), true)))
        bindRefused(builder, name);
    });
    if (ts.isBlock(node.body)) lowerStatements(builder, node.body.statements);
    else builder.lowerReturn(builder.lower(node.body), node.body);
  });
  if (program.faults.failures > failuresBefore) abandon();
  if (result && program.sources.canFallOffEnd(node)) {
    refuseAt(node.name ?? node, `${source.name} can end without returning a value`, "End it with a return statement.");
  }
  return routineFrom(source, parameters as Parameter[], [{ kind: "region", label, body }]);
}

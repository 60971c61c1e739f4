/** Lowers one function to a routine, or writes it out where it is called. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import type { Label, Leaf, Parameter, Routine, Variable } from "../ir/nodes.js";
import { distinctEndings } from "../ir/naming.js";
import { leafShapes, type Shape } from "../ir/shapes.js";
import { assign } from "../ir/statements.js";
import { Builder } from "./builder.js";
import { isAssignment, isIncrement, lower } from "./expressions.js";
import { bindName, bindPattern, bindRefused, kept } from "./patterns.js";
import type { Lowering } from "./program.js";
import { commentBefore, refuseAt, siteOf } from "./sources.js";
import { lowerStatements } from "./statements.js";
import { shapeOf } from "./types.js";
import {
  cellOf,
  describeValue,
  isNewList,
  scalar,
  scalarOf,
  valueAt,
  valueFromLeaves,
  valueOfVariable,
  type Value,
} from "./values.js";

export type FunctionNode = (ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction) & {
  body: ts.ConciseBody;
};

export interface SourceFunction {
  name: string;
  node: FunctionNode;
  /** The statement that declares it, which carries its comment. */
  declaration: ts.Node;
  /** The call of `withSlopes` or `withAdjoint` that wraps it. */
  rule?: ts.CallExpression;
}

export function resultShape({ sources }: Lowering, { node }: SourceFunction): Shape | undefined {
  const type = sources.checker.getSignatureFromDeclaration(node)!.getReturnType();
  if (type.flags & (ts.TypeFlags.Void | ts.TypeFlags.Undefined | ts.TypeFlags.Never)) return undefined;
  return shapeOf(sources, type, node.type, node.type ?? node.name ?? node);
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
  const shape = faults.attempt(() => resultShape(program, source));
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
  const builder = new Builder(program, node);
  const label: Label = { flag: "returned" };
  builder.leave = (value, at) => {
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
    else builder.leave(lower(builder, node.body), node.body);
  });
  if (program.faults.failures > failuresBefore) abandon();
  if (result && program.sources.canFallOffEnd(node)) {
    refuseAt(node.name ?? node, `${source.name} can end without returning a value`, "End it with a return statement.");
  }
  return routineFrom(source, parameters as Parameter[], [{ kind: "region", label, body }]);
}

function inScopeOf<T>(builder: Builder, work: () => T): T {
  const { scope, jumpTargets, leave } = builder;
  Object.assign(builder, { scope: new Map(), jumpTargets: [] });
  try {
    return work();
  } finally {
    Object.assign(builder, { scope, jumpTargets, leave });
  }
}

/** The arguments, with the declared default for each that is left out. */
export function defaultArguments(builder: Builder, target: SourceFunction, given: Value[], call: ts.Node): Value[] {
  const { parameters } = target.node;
  if (given.length === parameters.length) return given;
  builder.spend(1);
  return builder.program.within(target, call, () =>
    inScopeOf(builder, () =>
      parameters.map(({ name, initializer }, index) => {
        if (index >= given.length && !initializer) {
          refuseAt(
            call,
            `${target.name} is given no value for ${name.getText()}`,
            "Pass one value for each parameter.",
          );
        }
        const value = given[index] ?? lower(builder, initializer!);
        const label = ts.isIdentifier(name) ? name.text : "argument";
        const held =
          value.kind === "scalar" ? scalar(builder.hold(label, value.expression)) : kept(builder, label, value, call);
        bindPattern(builder, name, held, false);
        return held;
      }),
    ),
  );
}

/** A function that returns arrays has no life of its own: its arrays belong to the caller. */
export function expandInPlace(builder: Builder, target: SourceFunction, values: Value[], call: ts.Node): Value {
  const { body, parameters } = target.node;
  const last = ts.isBlock(body) ? body.statements.at(-1) : undefined;
  const returned = ts.isBlock(body) ? last && ts.isReturnStatement(last) && last.expression : body;
  const oneReturn = (at: ts.Node): never =>
    refuseAt(
      at,
      `${target.name} returns arrays, so it must have one return, at its end`,
      "Or let the caller make the arrays and pass them in.",
    );
  if (!returned) return oneReturn(target.node.name ?? target.node);
  const computes = ts.isBlock(body) && !body.statements.slice(0, -1).every(ts.isVariableStatement);
  if (builder.atModuleLevel && computes) {
    refuseAt(
      call,
      `${target.name} fills a table when the module loads`,
      "Pass the table in as a Const parameter, call the function inside the kernel, or write the numbers out.",
    );
  }
  builder.spend(1);
  return builder.program.within(target, call, () =>
    inScopeOf(builder, () => {
      const failuresBefore = builder.program.faults.failures;
      builder.leave = (_, at) => oneReturn(at);
      parameters.forEach(({ name }, index) => bindPattern(builder, name, values[index], true));
      if (ts.isBlock(body)) lowerStatements(builder, body.statements.slice(0, -1));
      const value = lower(builder, returned);
      return builder.program.faults.failures > failuresBefore ? abandon() : value;
    }),
  );
}

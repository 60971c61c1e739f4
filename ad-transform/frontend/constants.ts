/** Names from outside the function: module constants, constant tables and records, enums, and Math's constants. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import { constantValue } from "../ir/expressions.js";
import { arrayFromList } from "./arrays.js";
import type { Builder } from "./builder.js";
import { LIMITS } from "./limits.js";
import { bindPattern } from "./patterns.js";
import { refuseAt } from "./sites.js";
import { scalar, type Value } from "./values.js";

const STATE_HINT = "Declare it const if it never changes. Otherwise keep it in a record that the function takes.";

const named = (value: number | boolean, name: string): Value => scalar({ kind: "literal", value, name });

function builtInConstant(name: string, node: ts.Node): Value {
  if (name === "Infinity" || name === "NaN") return scalar({ kind: "literal", value: Number(name) });
  const [owner, member] = name.split(".");
  const value: unknown = member && (owner === "Math" || owner === "Number") && Reflect.get(globalThis[owner], member);
  if (typeof value === "number") return named(value, name);
  return refuseAt(node, `${name} is not a value of the subset`, "Use numbers, booleans, arrays and records.");
}

export function moduleValue(builder: Builder, node: ts.Identifier | ts.PropertyAccessExpression): Value {
  const { sources, constants, constantsUnderWay } = builder.program;
  const builtIn = sources.builtInName(node);
  if (builtIn) return builtInConstant(builtIn, node);
  const name = node.getText();
  const symbol = sources.symbolOf(node);
  const declaration = symbol?.valueDeclaration;
  if (!symbol || !declaration) {
    refuseAt(
      node,
      `${name} is not declared in any file that can be found`,
      "Check the spelling and the import. Kernels have no input or output.",
    );
  }
  if (ts.isEnumMember(declaration)) {
    const value = sources.checker.getConstantValue(declaration);
    if (typeof value === "number") return named(value, symbol.name);
  }
  if (ts.isFunctionDeclaration(declaration) || builder.program.functionNamed(node)) {
    if (ts.findAncestor(declaration.parent, ts.isFunctionLike)) abandon();
    if (declaration.getSourceFile().isDeclarationFile || (ts.isFunctionDeclaration(declaration) && !declaration.body)) {
      refuseAt(node, `the source of ${name} cannot be seen`, "Import it from a TypeScript file that is in the subset.");
    }
    refuseAt(
      node,
      `the function ${name} is used as a value`,
      "Call it, or choose between calls with an if or a switch.",
    );
  }
  const variable = ts.findAncestor(declaration, ts.isVariableDeclaration);
  const statement = variable?.parent.parent;
  if (
    !variable?.initializer ||
    !statement ||
    !(ts.isSourceFile(statement.parent) || ts.isModuleBlock(statement.parent))
  ) {
    if (variable && statement && ts.isSourceFile(statement.parent))
      refuseAt(node, `${name} is mutable module state`, STATE_HINT);
    refuseAt(node, `${name} has no value here that the compiler can see`, "Declare it before its use, with a value.");
  }
  if (!(variable.parent.flags & ts.NodeFlags.Const)) refuseAt(node, `${name} is mutable module state`, STATE_HINT);

  const known = constants.get(symbol);
  if (known) return known;
  if (constantsUnderWay.has(symbol) || constantsUnderWay.size > LIMITS.callNesting) {
    refuseAt(node, `${name} is defined through itself, or through too many other constants`, "Write its value out.");
  }
  builder.spend(1);
  constantsUnderWay.add(symbol);
  try {
    const [statements, value] = builder.capture(() => evaluate(builder, variable, symbol));
    if (value.kind !== "scalar") builder.program.compiledIn.add(symbol);
    // A constant that calls a function is computed anew where it is used.
    if (statements.length === 0) constants.set(symbol, value);
    builder.emit(...statements);
    return value;
  } finally {
    constantsUnderWay.delete(symbol);
  }
}

function evaluate(builder: Builder, declaration: ts.VariableDeclaration, symbol: ts.Symbol): Value {
  const { scope, inModuleConstant } = builder;
  Object.assign(builder, { scope: new Map(), inModuleConstant: true });
  try {
    bindPattern(builder, declaration.name, builder.lower(declaration.initializer!), false);
    return frozen(builder, builder.scope.get(symbol)!, symbol.name, declaration);
  } finally {
    Object.assign(builder, { scope, inModuleConstant });
  }
}

/** Folds the scalars to named numbers and the lists of numbers to tables, and makes nothing assignable. */
function frozen(builder: Builder, value: Value, name: string, node: ts.Node, count = { fields: 0 }): Value {
  if (value.kind === "scalar") {
    const constant = constantValue(value.expression);
    return constant === undefined ? scalar(value.expression) : named(constant, name);
  }
  if (value.kind !== "record") return value;
  const table = value.list && arrayFromList(builder, value, "real", node);
  if (table) return { ...table, variable: { ...table.variable, name } };
  if ((count.fields += value.fields.size) > LIMITS.recordFields) {
    refuseAt(node, `the record has more than ${LIMITS.recordFields} fields`, "Keep the numbers in tables.");
  }
  const fields = [...value.fields].map(([field, each]): [string, Value] => [
    field,
    frozen(builder, each, `${name}_${field}`, node, count),
  ]);
  return { kind: "record", list: value.list, fields: new Map(fields) };
}

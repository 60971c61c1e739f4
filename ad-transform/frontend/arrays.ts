/** Making arrays, and their elements, extents and methods. */
import { ts } from "ts-morph";
import {
  apply,
  constantValue,
  extent,
  keyOf,
  literal,
  plus,
  product,
  reference,
  temporary,
  ZERO,
} from "../ir/expressions.js";
import type { Expression, Reference, Statement, Variable } from "../ir/nodes.js";
import type { ArrayKind, ScalarType } from "../ir/shapes.js";
import { assign } from "../ir/statements.js";
import type { Builder } from "./builder.js";
import { LIMITS } from "./limits.js";
import { lowerAll } from "./operands.js";
import { refuseAt, siteOf } from "./sites.js";
import { unwrap } from "./syntax.js";
import { ELEMENT_TYPES } from "./types.js";
import { describeValue, numberOf, scalar, type ArrayValue, type RecordValue, type Value } from "./values.js";

/** An ndarray's rank is whatever its first use says, and every other use must agree. */
export function requireRank(variable: Variable, rank: number, node: ts.Node): void {
  const kind = variable.array!;
  if (rank < 1 || rank > LIMITS.rank) {
    refuseAt(node, `an array of rank ${rank}`, `Arrays have 1 to ${LIMITS.rank} subscripts.`);
  }
  kind.rank ??= rank;
  if (kind.rank !== rank) {
    refuseAt(
      node,
      `${variable.name} has ${kind.rank} subscripts elsewhere, and ${rank} here`,
      "Give one for each dimension.",
    );
  }
}

function extentOf(variable: Variable, axis: number, node: ts.Node): Expression {
  if (variable.table) return literal(variable.table.extents[axis]);
  if (!Number.isInteger(axis) || axis < 0 || axis >= (variable.array!.rank ?? LIMITS.rank)) {
    refuseAt(node, `${variable.name} has no dimension ${axis}`, "Dimensions count from 0.");
  }
  return extent(variable, axis);
}

export function lengthOf({ variable, row }: ArrayValue, node: ts.Node): Expression {
  return extentOf(variable, row?.length ?? 0, node);
}

export function memberOf(owner: Value, name: string, node: ts.Node): Value {
  const field = owner.kind === "record" && owner.fields.get(name);
  if (field) return field;
  if (owner.kind === "record" && owner.list && name === "length") return scalar(literal(owner.fields.size));
  if (owner.kind === "array") {
    const { variable } = owner;
    const { container, rank } = variable.array!;
    if (container === "typed" && name === "length") return scalar(lengthOf(owner, node));
    if (container === "ndarray" && name === "shape") return { kind: "shape", variable };
    if (container === "ndarray" && name === "size" && rank) {
      return scalar(Array.from({ length: rank }, (_, axis) => extent(variable, axis)).reduce(product));
    }
    refuseAt(
      node,
      `.${name} of an array is not in the subset`,
      "Use [i] and length, or an ndarray's get, set and shape.",
    );
  }
  return refuseAt(node, `${describeValue(owner)} has no field ${name} here`, "Declare the field in the record's type.");
}

export function elementOf(builder: Builder, owner: Value, index: Expression, node: ts.Node): Value {
  const fixed = constantValue(index);
  if (owner.kind === "shape" || owner.kind === "record") {
    if (typeof fixed === "number") {
      return owner.kind === "shape"
        ? scalar(extentOf(owner.variable, fixed, node))
        : memberOf(owner, String(fixed), node);
    }
    refuseAt(
      node,
      `${describeValue(owner)} is subscripted by a variable`,
      "Use a constant, or a Float64Array of the values.",
    );
  }
  if (owner.kind !== "array" || owner.variable.array!.container !== "typed") {
    refuseAt(node, `${describeValue(owner)} cannot be subscripted with [ ]`, "Read an ndarray with get(k, y, x).");
  }
  const { variable } = owner;
  const subscripts = [...(owner.row ?? []), builder.whole(index, node)];
  if (subscripts.length < variable.array!.rank!) {
    return { kind: "array", variable, row: subscripts.map((each) => builder.hold("row", each)) };
  }
  return { kind: "scalar", expression: reference(variable, subscripts, siteOf(node)), assignable: true };
}

export function allocate(
  builder: Builder,
  type: ScalarType,
  kind: ArrayKind,
  extents: Expression[],
  node: ts.Node,
): ArrayValue {
  if (builder.inModuleConstant) {
    refuseAt(
      node,
      "a work array at the top of a module is mutable state",
      "Make it inside the function, or pass it in. A constant table is written as a list of numbers.",
    );
  }
  const variable: Variable = { name: nameFor(node), type, array: { ...kind } };
  requireRank(variable, extents.length, node);
  if (ts.findAncestor(node, ts.isObjectLiteralExpression)) builder.unnamed.add(variable);
  const fixed = extents.map((each) => builder.hold("size", builder.whole(each, node)));
  builder.emit({ kind: "allocate", variable, extents: fixed, site: siteOf(node) });
  return { kind: "array", variable };
}

/** The name that the source is about to give to a new array. */
function nameFor(node: ts.Node): string {
  const named = (each: ts.Node): each is ts.VariableDeclaration | ts.PropertyAssignment =>
    ts.isVariableDeclaration(each) || ts.isPropertyAssignment(each);
  const holder = ts.findAncestor(node, (each) => named(each) || ts.isStatement(each));
  return holder && named(holder) && ts.isIdentifier(holder.name) ? holder.name.text : "work";
}

/** The numbers of nested lists, if they are all constants and the rows are equally long. */
function tableOf(value: Value, node: ts.Node): Variable["table"] {
  if (value.kind === "scalar") {
    const number = constantValue(value.expression);
    return typeof number === "number" ? { values: [number], extents: [] } : undefined;
  }
  if (value.kind === "array") return value.row ? undefined : value.variable.table;
  if (value.kind !== "record" || !value.list || value.fields.size === 0) return undefined;
  let size = 0;
  const rows = [...value.fields.values()].map((item) => {
    const row = tableOf(item, node);
    if ((size += row?.values.length ?? 0) <= LIMITS.tableValues) return row;
    return refuseAt(node, `the table has more than ${LIMITS.tableValues} values`, "Pass it in as a Const array.");
  });
  if (!rows.every((row) => row && String(row.extents) === String(rows[0]?.extents))) return undefined;
  return { values: rows.flatMap((row) => row!.values), extents: [rows.length, ...rows[0]!.extents] };
}

/** A list of numbers as an array: a constant table at the top of a module, and a work array in a function. */
export function arrayFromList(
  builder: Builder,
  list: RecordValue,
  type: ScalarType,
  node: ts.Node,
): ArrayValue | undefined {
  const items = [...list.fields.values()];
  const table = tableOf(list, node);
  if (table && (builder.inModuleConstant || table.extents.length > 1)) {
    const values = type === "int" ? table.values.map((value) => value | 0) : table.values;
    const array: ArrayKind = { container: "typed" };
    const variable: Variable = { name: nameFor(node), type, array, table: { ...table, values } };
    requireRank(variable, table.extents.length, node);
    return { kind: "array", variable, items: table.extents.length === 1 ? items.length : undefined };
  }
  if (builder.inModuleConstant || items.length === 0 || items.some((item) => item.kind !== "scalar")) return undefined;
  const array = allocate(builder, type, { container: "typed" }, [literal(items.length)], node);
  items.forEach((item, index) =>
    store(builder, reference(array.variable, [literal(index)]), numberOf(item, node), node),
  );
  return { ...array, items: items.length };
}

export function store(builder: Builder, target: Reference, value: Expression, node: ts.Node): void {
  if (target.variable.table) {
    refuseAt(
      node,
      `${target.variable.name} is a constant table`,
      "Work on a copy: a Float64Array, or zeros(...), made inside the function.",
    );
  }
  builder.emit({ ...assign(target, builder.converted(value, target.variable, node)), site: siteOf(node) });
}

function forEachIndex(
  builder: Builder,
  from: Expression,
  limit: Expression,
  body: (index: Expression) => void,
): Statement {
  const counter = temporary("i", "int");
  return { kind: "for", counter, from, limit, step: 1, body: builder.block(() => body(reference(counter))) };
}

function copyInto(builder: Builder, target: ArrayValue, source: ArrayValue, offset: Expression, node: ts.Node): void {
  if (target.variable === source.variable && keyOf(offset) === "0") return;
  const copy = (index: Expression): void => {
    const value = numberOf(elementOf(builder, source, index, node), node);
    store(builder, reference(target.variable, [plus(offset, index)], siteOf(node)), value, node);
  };
  builder.emit(forEachIndex(builder, ZERO, lengthOf(source, node), copy));
}

/** `new Float64Array(...)` and its relatives, from a length, a list or another array. */
export function typedArrayFrom(builder: Builder, type: ScalarType, source: Value, node: ts.Node): ArrayValue {
  if (source.kind === "scalar") return allocate(builder, type, { container: "typed" }, [numberOf(source, node)], node);
  if (source.kind === "array" && source.variable.array!.container === "typed") {
    if (builder.inModuleConstant && source.variable.type === type) return source;
    const copy = allocate(builder, type, { container: "typed" }, [lengthOf(source, node)], node);
    copyInto(builder, copy, source, ZERO, node);
    return copy;
  }
  const array = source.kind === "record" && source.list && arrayFromList(builder, source, type, node);
  return (
    array ||
    refuseAt(node, `an array cannot be made from ${describeValue(source)}`, "Give a length, or a list of numbers.")
  );
}

export function lowerNew(builder: Builder, node: ts.NewExpression): Value {
  const type = ELEMENT_TYPES.get(builder.program.sources.builtInName(node.expression));
  if (!type || node.arguments?.length !== 1) {
    refuseAt(node, "this use of new is not in the subset", "Use new Float64Array(n), new Int32Array(n) or zeros(...).");
  }
  return typedArrayFrom(builder, type, builder.lower(node.arguments[0]), node);
}

/** `ndarray(new Float64Array(n), [a, b])`, which is `zeros(a, b)`. */
export function lowerNdarray(builder: Builder, node: ts.CallExpression): Value {
  const [storage, shape] = node.arguments.map(unwrap);
  const isNew = node.arguments.length === 2 && ts.isNewExpression(storage) && storage.arguments?.length === 1;
  const type = isNew && ELEMENT_TYPES.get(builder.program.sources.builtInName(storage.expression));
  const [length, given] = type ? lowerAll(builder, [storage.arguments![0], shape]) : [];
  const extents = given && extentsFrom(given, node);
  if (!type || length.kind !== "scalar" || !extents) {
    refuseAt(
      node,
      "a view of another array would alias it",
      "Make a work array with zeros(nz, ny, nx), and copy into it.",
    );
  }
  return allocate(builder, type, { container: "ndarray" }, extents, node);
}

export function extentsFrom(shape: Value, node: ts.Node): Expression[] | undefined {
  if (shape.kind === "record" && shape.list) return [...shape.fields.values()].map((each) => numberOf(each, node));
  const rank = shape.kind === "shape" && shape.variable.array!.rank;
  return rank ? Array.from({ length: rank }, (_, axis) => extent(shape.variable, axis)) : undefined;
}

export function ndarrayElement(builder: Builder, array: Value, subscripts: Value[], node: ts.Node): Reference {
  if (array.kind !== "array" || array.variable.array!.container !== "ndarray") {
    refuseAt(node, `an ndarray is needed here, not ${describeValue(array)}`, "Subscript a typed array with [i].");
  }
  requireRank(array.variable, subscripts.length, node);
  return reference(
    array.variable,
    subscripts.map((each) => builder.whole(numberOf(each, node), node)),
    siteOf(node),
  );
}

export function lowerMethod(builder: Builder, owner: Value, name: string, node: ts.CallExpression): Value {
  const container = owner.kind === "array" ? owner.variable.array!.container : undefined;
  const count = node.arguments.length;
  const operands = (): Value[] => lowerAll(builder, node.arguments);
  if (container === "ndarray" && name === "get") return scalar(ndarrayElement(builder, owner, operands(), node));
  if (container === "ndarray" && name === "set" && count > 0) {
    const values = operands();
    store(builder, ndarrayElement(builder, owner, values.slice(0, -1), node), numberOf(values.at(-1)!, node), node);
    return { kind: "nothing" };
  }
  if (owner.kind === "array" && container === "typed") {
    if (name === "slice" && count === 0) return typedArrayFrom(builder, owner.variable.type, owner, node);
    if (name === "fill" && count >= 1 && count <= 3) return fill(builder, owner, operands(), node);
    if (name === "set" && (count === 1 || count === 2)) {
      const [given, offset] = operands();
      const source = given.kind === "array" ? given : typedArrayFrom(builder, owner.variable.type, given, node);
      const start = offset ? builder.hold("offset", builder.whole(numberOf(offset, node), node)) : ZERO;
      copyInto(builder, owner, source, start, node);
      return { kind: "nothing" };
    }
  }
  const makesView = ["subarray", "pick", "lo", "hi", "step", "transpose"].includes(name);
  return makesView
    ? refuseAt(
        node,
        `.${name}() makes a view that aliases its array`,
        "Pass the whole array and the subscripts to start from.",
      )
    : refuseAt(node, `the method ${name} is not in the subset`, "Write it as a for loop over the elements.");
}

function fill(builder: Builder, array: ArrayValue, operands: Value[], node: ts.Node): Value {
  const [value, start, end] = operands.map((each) => builder.hold("filler", numberOf(each, node)));
  const length = lengthOf(array, node);
  /** As in JavaScript, a negative position counts from the end. */
  const clamped = (position: Expression): Expression => {
    const whole = builder.whole(position, node);
    const fromEnd = apply("max", plus(length, whole), ZERO);
    return builder.hold("position", apply("select", apply("<", whole, ZERO), fromEnd, apply("min", whole, length)));
  };
  const [from, limit] = [start ? clamped(start) : ZERO, end ? clamped(end) : length];
  builder.emit(
    forEachIndex(builder, from, limit, (index) => store(builder, reference(array.variable, [index]), value, node)),
  );
  return array;
}

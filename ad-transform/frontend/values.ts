/** What a piece of source stands for while it is being lowered. Records exist here, and never at run time. */
import type { ts } from "ts-morph";
import { asVariable, literal, reference, typeOf } from "../ir/expressions.js";
import type { Expression, Variable } from "../ir/nodes.js";
import { refuseAt } from "./sites.js";

interface Scalar {
  kind: "scalar";
  expression: Expression;
  /** A variable, a field or an element, which can be assigned. */
  assignable?: boolean;
}

export interface ArrayValue {
  kind: "array";
  variable: Variable;
  /** Leading subscripts, for a row of a table: `TABLE[row]`. */
  row?: Expression[];
  /** The length of the list of numbers that it was written as. */
  items?: number;
}

export interface RecordValue {
  kind: "record";
  fields: Map<string, Value>;
  /** Written `[a, b]`; the fields are named 0, 1, ... */
  list?: boolean;
  /** Made by the expression at hand, so that nothing else refers to it yet. */
  fresh?: boolean;
}

/** The name of a field, from a list of names. It is known while compiling, and is gone at run time. */
export interface NameValue {
  kind: "name";
  text: string;
}

export type Value =
  | Scalar
  | ArrayValue
  | RecordValue
  | NameValue
  | { kind: "shape"; variable: Variable }
  | { kind: "nothing" }
  /** A name whose declaration was refused. */
  | { kind: "refused" };

export const scalar = (expression: Expression): Scalar => ({ kind: "scalar", expression });

export function valueOfVariable(variable: Variable, assignable: boolean): Value {
  return variable.array ? { kind: "array", variable } : { kind: "scalar", expression: reference(variable), assignable };
}

/** The items stay expressions, which cannot be assigned, until the list is kept somewhere. */
export function listOf(items: Value[]): RecordValue {
  const copied = items.map((item) => (item.kind === "scalar" ? scalar(item.expression) : item));
  return { kind: "record", list: true, fresh: true, fields: new Map(copied.map((item, at) => [String(at), item])) };
}

export const isNewList = (value: Value): value is RecordValue & { list: true } =>
  value.kind === "record" && value.list === true && value.fresh === true;

/** The items of a list that holds only names. */
export function namesOf(value: Value): NameValue[] | undefined {
  const items = value.kind === "record" && value.list ? [...value.fields.values()] : undefined;
  return items?.every((item) => item.kind === "name") ? items : undefined;
}

export function mapFields(record: RecordValue, map: (field: Value, name: string) => Value): RecordValue {
  return { ...record, fields: new Map([...record.fields].map(([name, field]) => [name, map(field, name)])) };
}

/** A list of numbers that has become an array still serves as a tuple, to be read. */
export function valueAt(value: Value | undefined, path: readonly string[]): Value | undefined {
  for (const name of path) {
    if (value?.kind === "array" && Number(name) < (value.items ?? 0)) {
      value = scalar(reference(value.variable, [literal(Number(name))]));
    } else value = value?.kind === "record" ? value.fields.get(name) : undefined;
  }
  return value;
}

/** Builds nested records from their leaves. */
export function valueFromLeaves(leaves: { path: string[]; value: Value }[]): Value {
  if (leaves[0].path.length === 0) return leaves[0].value;
  const root: RecordValue = { kind: "record", fields: new Map() };
  for (const { path, value } of leaves) {
    let record = root;
    for (const name of path.slice(0, -1)) {
      if (!record.fields.has(name)) record.fields.set(name, { kind: "record", fields: new Map() });
      record = record.fields.get(name) as RecordValue;
    }
    record.fields.set(path.at(-1)!, value);
  }
  return root;
}

export function describeValue(value: Value | undefined): string {
  if (value?.kind === "scalar") return typeOf(value.expression) === "bool" ? "a boolean" : "a number";
  if (value?.kind === "array") return value.variable.array?.container === "ndarray" ? "an ndarray" : "an array";
  if (value?.kind === "record") return value.list ? "a list" : "a record";
  if (value?.kind === "name") return "a field's name";
  return value?.kind === "shape" ? "a shape" : "nothing";
}

export function scalarOf(value: Value, node: ts.Node): Expression {
  if (value.kind === "scalar") return value.expression;
  return refuseAt(
    node,
    `a number or a boolean is needed here, not ${describeValue(value)}`,
    value.kind === "name"
      ? 'Pick a field with it, as in `record[name]`, or compare it in an if: `name === "a"`.'
      : "Work on single elements and fields. To choose between arrays or records, put the code that uses them in an if.",
  );
}

export function numberOf(value: Value, node: ts.Node): Expression {
  const expression = scalarOf(value, node);
  if (typeOf(expression) === "bool") refuseAt(node, "a boolean is used as a number", "Write `flag ? 1 : 0`.");
  return expression;
}

export function booleanOf(value: Value, node: ts.Node): Expression {
  const expression = scalarOf(value, node);
  if (typeOf(expression) !== "bool") refuseAt(node, "a boolean is needed here, not a number", "Compare it: `n !== 0`.");
  return expression;
}

/** The variable behind a field of a record, which a callee shares with its caller. */
export function cellOf(value: Value): Variable | undefined {
  return value.kind === "scalar" && value.assignable ? asVariable(value.expression) : undefined;
}

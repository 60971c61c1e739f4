/** Gives names to values: declarations, parameters and destructuring. */
import { ts } from "ts-morph";
import { literal, typeOf } from "../ir/expressions.js";
import { camelCase } from "../ir/naming.js";
import { arrayFromList, elementOf, memberOf } from "./arrays.js";
import type { Builder } from "./builder.js";
import { fieldName } from "./expressions.js";
import { refuseAt } from "./sources.js";
import { valueOfVariable, type RecordValue, type Value } from "./values.js";

export function bindPattern(builder: Builder, pattern: ts.BindingName, value: Value, mutable: boolean): void {
  if (ts.isIdentifier(pattern)) return bindName(builder, pattern, stored(builder, pattern, value, mutable));
  pattern.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    if (element.dotDotDotToken || element.initializer) {
      refuseAt(element, "a rest element or a default in a pattern", "Name each field that is needed, and no more.");
    }
    const part = ts.isObjectBindingPattern(pattern)
      ? memberOf(value, fieldName(element.propertyName ?? (element.name as ts.Identifier)), element)
      : elementOf(builder, value, literal(index), element);
    bindPattern(builder, element.name, part, mutable);
  });
}

export function bindName(builder: Builder, name: ts.Identifier, value: Value): void {
  builder.scope.set(builder.program.sources.symbolOf(name)!, value);
}

/** Marks the names, so that their uses raise no further faults. */
export function bindRefused(builder: Builder, pattern: ts.BindingName): void {
  if (ts.isIdentifier(pattern)) return bindName(builder, pattern, { kind: "refused" });
  for (const element of pattern.elements) if (!ts.isOmittedExpression(element)) bindRefused(builder, element.name);
}

/** In `const tendency = { u: zeros(...) }` the array is called `tendencyU`. */
function nameNewArrays({ fields }: RecordValue, owner: string, builder: Builder): void {
  for (const [field, value] of fields) {
    const name = camelCase([owner, field]);
    if (value.kind === "array" && builder.unnamed.delete(value.variable)) value.variable.name = name;
    if (value.kind === "record" && value.fresh) nameNewArrays(value, name, builder);
  }
}

function stored(builder: Builder, name: ts.Identifier, value: Value, mutable: boolean): Value {
  if (value.kind === "nothing")
    refuseAt(name, `${name.text} is given no value`, "Call the function in a statement of its own.");
  if (builder.atModuleLevel) return value;
  if (value.kind === "scalar") return valueOfVariable(builder.variable(name.text, value.expression, name), mutable);
  if (value.kind !== "record" || !value.fresh) return value;
  const isNumber = (item: Value): boolean => item.kind === "scalar" && typeOf(item.expression) !== "bool";
  const array =
    value.list &&
    [...value.fields.values()].every((item) => isNumber(item) || item.kind === "record") &&
    arrayFromList(builder, value, "real", name);
  if (array) return array;
  nameNewArrays(value, name.text, builder);
  const fields = [...value.fields].map(([field, item]): [string, Value] => [
    field,
    value.list ? builder.field(name.text, item, name) : item,
  ]);
  return { kind: "record", list: value.list, local: true, fields: new Map(fields) };
}

/** Gives names to values: declarations, parameters and destructuring. */
import { ts } from "ts-morph";
import { constantValue, literal, typeOf } from "../ir/expressions.js";
import { camelCase } from "../ir/naming.js";
import { arrayFromList, elementOf, memberOf } from "./arrays.js";
import type { Builder } from "./builder.js";
import { refuseAt } from "./sites.js";
import { fieldName, namesIn } from "./syntax.js";
import { isNewList, mapFields, scalar, valueOfVariable, type RecordValue, type Value } from "./values.js";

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
  for (const name of namesIn(pattern)) bindName(builder, name, { kind: "refused" });
}

/** In `const tendency = { u: zeros(...) }` the array is called `tendencyU`. */
function nameNewArrays(builder: Builder, record: RecordValue, owner: string): void {
  for (const [field, value] of record.fields) {
    const name = camelCase([owner, field]);
    if (value.kind === "array" && builder.unnamed.delete(value.variable)) value.variable.name = name;
    if (value.kind === "record" && builder.unnamed.delete(value)) nameNewArrays(builder, value, name);
  }
}

function stored(builder: Builder, name: ts.Identifier, value: Value, mutable: boolean): Value {
  if (value.kind === "nothing")
    refuseAt(name, `${name.text} is given no value`, "Call the function in a statement of its own.");
  if (value.kind === "record" && value.fresh) nameNewArrays(builder, value, name.text);
  return kept(builder, name.text, value, name, mutable);
}

/** The value as a variable or a field holds it: a number is copied, and a new list gets storage of its own. */
export function kept(builder: Builder, name: string, value: Value, node: ts.Node, assignable = true): Value {
  if (value.kind === "scalar") {
    if (!builder.inModuleConstant) return valueOfVariable(builder.variable(name, value.expression, node), assignable);
    const constant = constantValue(value.expression);
    return scalar(constant === undefined ? builder.hold(name, value.expression) : literal(constant));
  }
  if (value.kind !== "record" || !value.fresh) return value;
  if (!value.list) {
    const record = { ...value, fresh: false };
    builder.unnamed.add(record);
    return record;
  }
  const isNumber = (item: Value): boolean => item.kind === "scalar" && typeOf(item.expression) !== "bool";
  const numeric =
    !builder.inModuleConstant && [...value.fields.values()].every((item) => isNumber(item) || isNewList(item));
  return (numeric && arrayFromList(builder, value, "real", node)) || keptAsTuple(builder, name, value, node);
}

export function keptAsTuple(builder: Builder, name: string, list: RecordValue, node: ts.Node): RecordValue {
  return { ...mapFields(list, (item) => kept(builder, name, item, node)), fresh: false };
}

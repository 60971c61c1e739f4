/** Lists, which may hold the names of fields, and the fields that those names pick. */
import { ts } from "ts-morph";
import { memberOf } from "./arrays.js";
import type { Builder } from "./builder.js";
import { LIMITS } from "./limits.js";
import { refuseAt } from "./sites.js";
import { unwrap } from "./syntax.js";
import { refuseUnsupported } from "./unsupported.js";
import { listOf, namesOf, type NameValue, type Value } from "./values.js";

/** An item of a list or a side of `===`, the two places where text stands for a field's name. */
export function lowerItem(builder: Builder, wrapped: ts.Expression): Value {
  const node = unwrap(wrapped);
  return ts.isStringLiteralLike(node) ? { kind: "name", text: node.text } : builder.lower(wrapped);
}

/** `[a, b]`, into which lists of names may be spread. */
export function lowerList(builder: Builder, { elements }: ts.ArrayLiteralExpression): Value {
  const values = builder.inOrder(
    elements.map((node) => () => lowerItem(builder, ts.isSpreadElement(node) ? node.expression : node)),
  );
  const items: Value[] = [];
  elements.forEach((node, index) => {
    if (!ts.isSpreadElement(node)) return items.push(values[index]);
    for (const name of namesOf(values[index]) ?? refuseUnsupported(node)) items.push(name);
    if (items.length > LIMITS.recordFields) {
      refuseAt(node, `the list has more than ${LIMITS.recordFields} items`, "Name each field once.");
    }
  });
  return listOf(items);
}

/** `record[name]` */
export function fieldNamed(owner: Value, { text }: NameValue, node: ts.Node): Value {
  if (owner.kind !== "record" || owner.fields.has(text)) return memberOf(owner, text, node);
  return refuseAt(
    node,
    `${node.getText()} can be "${text}", but the record has no such field`,
    `Take it out of the list, or pass over it: \`if (${node.getText()} === "${text}") continue;\`.`,
  );
}

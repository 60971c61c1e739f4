/** The types of generated signatures, which stand in one module of their own so that the output needs no source. */
import { cached } from "../../ir/sets.js";
import type { LeafShape, RecordShape, Shape } from "../../ir/shapes.js";
import { firstFreeName } from "../names.js";

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const OTHER_TYPES = new Set(["Field", "IntegerField", "Float64Array", "Int32Array", "Math", "Number", "Array"]);

export const propertyName = (name: string): string => (IDENTIFIER.test(name) ? name : JSON.stringify(name));
export const pathText = (root: string, path: readonly string[]): string =>
  root +
  path
    .map((name) => (IDENTIFIER.test(name) ? `.${name}` : `[${/^\d+$/.test(name) ? name : JSON.stringify(name)}]`))
    .join("");

export function leafType({ type, array }: Pick<LeafShape, "type" | "array">): string {
  if (!array) return type === "bool" ? "boolean" : "number";
  if (array.container === "typed") return type === "int" ? "Int32Array" : "Float64Array";
  return type === "int" ? "IntegerField" : "Field";
}

export class TypeTable {
  /** By the source's name and the spelled-out fields. */
  private readonly names = new Map<string, string>();
  private readonly bodies = new Map<string, string>();

  /** Adds to `used` the names that must be imported. */
  typeOf(shape: Shape, used: Set<string>): string {
    if (shape.kind === "record" && !shape.name) return this.fieldsOf(shape, used);
    const name = shape.kind === "leaf" ? leafType(shape) : this.declare(shape);
    if (shape.kind === "record" || shape.array?.container === "ndarray") used.add(name);
    return name;
  }

  private declare(shape: RecordShape): string {
    const body = this.fieldsOf(shape, new Set());
    return cached(this.names, `${shape.name} ${body}`, () => {
      const [name] = firstFreeName(shape.name!, (each) => !this.bodies.has(each) && !OTHER_TYPES.has(each));
      this.bodies.set(name, body);
      return name;
    });
  }

  private fieldsOf({ fields, tuple }: RecordShape, used: Set<string>): string {
    const types = [...fields].map(
      ([name, field]) => (tuple ? "" : `${propertyName(name)}: `) + this.typeOf(field, used),
    );
    return tuple ? `readonly [${types.join(", ")}]` : `{ ${types.join("; ")} }`;
  }

  module(runtime: string): string {
    const declarations = [...this.bodies]
      .sort()
      .map(([name, body]) => `export type ${name} = ${body.replace(/^\{/, "{\n")};`);
    return [
      `import type { Field, IntegerField } from "${runtime}";\nexport type { Field, IntegerField };`,
      ...declarations,
    ].join("\n\n");
  }
}

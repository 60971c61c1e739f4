/** Types: of scalars and arrays, and of the records that parameters and results are declared as. */

export type ScalarType = "real" | "int" | "bool";

export interface ArrayKind {
  container: "typed" | "ndarray";
  /** Unknown for an ndarray that is never subscripted. */
  rank?: number;
}

export interface LeafShape {
  kind: "leaf";
  type: ScalarType;
  array?: ArrayKind;
  /** Real, and not marked `Const`. */
  active: boolean;
  /** Declared as `number[]`. Only a kernel can pass one, as a table or a list of its own. */
  plainList?: boolean;
}

export interface RecordShape {
  kind: "record";
  name?: string;
  /** A tuple's fields are named 0, 1, ... */
  tuple?: boolean;
  fields: Map<string, Shape>;
}

export type Shape = LeafShape | RecordShape;

export function leafShapes(shape: Shape, path: string[] = []): { path: string[]; shape: LeafShape }[] {
  if (shape.kind === "leaf") return [{ path, shape }];
  return [...shape.fields].flatMap(([name, field]) => leafShapes(field, [...path, name]));
}

export function shapeAt(shape: Shape, path: readonly string[]): Shape | undefined {
  let found: Shape | undefined = shape;
  for (const name of path) found = found?.kind === "record" ? found.fields.get(name) : undefined;
  return found;
}

export function isActiveAt(shape: Shape, path: readonly string[]): boolean {
  const found = shapeAt(shape, path);
  return found?.kind === "leaf" && found.active;
}

/** The shape of a perturbation or adjoint: the active fields alone. */
export function activePart(shape: Shape): Shape | undefined {
  if (shape.kind === "leaf") return shape.active ? shape : undefined;
  const fields = new Map<string, Shape>();
  for (const [name, field] of shape.fields) {
    const part = activePart(field);
    if (part) fields.set(name, part);
  }
  if (fields.size === 0) return undefined;
  if (shape.tuple || [...shape.fields].every(([name, field]) => fields.get(name) === field)) return shape;
  return { kind: "record", name: shape.name && `${shape.name}Derivative`, fields };
}

/** Whether a value of one shape can be passed where another is declared. */
export function covers(given: Shape | undefined, wanted: Shape): boolean {
  if (given?.kind !== "record" || wanted.kind !== "record") return given?.kind === wanted.kind;
  return [...wanted.fields].every(([name, field]) => covers(given.fields.get(name), field));
}

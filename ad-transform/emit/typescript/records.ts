/** Puts the variables of a call back into records: the caller's own where they fit, and new ones where not. */
import { asVariable } from "../../ir/expressions.js";
import type { Expression, Leaf, Parameter, Variable } from "../../ir/nodes.js";
import { covers, shapeAt, type RecordShape, type Shape } from "../../ir/shapes.js";
import { pathText, propertyName } from "./types.js";

/** Where one of the caller's variables stands among its parameters. */
export interface Origin {
  parameter: Parameter;
  /** The parameter's printed name. */
  name: string;
  path: string[];
}

interface BoundLeaf extends Leaf {
  actual: Expression;
}

interface Assembled {
  text: string;
  /** False if fields that the callee does not use are left out. */
  complete: boolean;
  /** The leaves that went into a new record. */
  copied: BoundLeaf[];
}

export function recordText(shape: RecordShape, fields: [name: string, text: string][]): string {
  if (shape.tuple && fields.length === shape.fields.size) return `[${fields.map(([, text]) => text).join(", ")}]`;
  return `{ ${fields.map(([name, text]) => (name === text ? name : `${name === "__proto__" ? '["__proto__"]' : propertyName(name)}: ${text}`)).join(", ")} }`;
}

/** A record of these fields for `fixLayouts`, if any of them is a real number. */
export function sampleOf(shape: RecordShape, names: string[]): string | undefined {
  const fields = names.map((name): [string, string] => {
    const field = shape.fields.get(name)!;
    return [
      name,
      field.kind === "record" || field.array ? "null" : { real: "0.5", int: "0", bool: "false" }[field.type],
    ];
  });
  return !shape.tuple && fields.some(([, text]) => text === "0.5") ? recordText(shape, fields) : undefined;
}

/** The caller's record that holds all these leaves just where the callee expects them. */
function existingRecord(
  shape: Shape,
  leaves: BoundLeaf[],
  depth: number,
  origins: ReadonlyMap<Variable, Origin>,
): string | undefined {
  const candidates = leaves.map(({ path, actual }) => {
    const origin = origins.get(asVariable(actual)!);
    const ending = path.slice(depth);
    const prefix = origin?.path.slice(0, origin.path.length - ending.length);
    if (!origin || !prefix || String([...prefix, ...ending]) !== String(origin.path)) return undefined;
    return covers(shapeAt(origin.parameter.shape, prefix), shape) ? pathText(origin.name, prefix) : undefined;
  });
  return candidates.every((each) => each === candidates[0]) ? candidates[0] : undefined;
}

export function assemble(
  shape: Shape,
  leaves: BoundLeaf[],
  origins: ReadonlyMap<Variable, Origin>,
  print: (actual: Expression) => string,
  noteRecord: (shape: RecordShape, fields: string[]) => void,
  depth = 0,
): Assembled {
  if (shape.kind === "leaf") return { text: print(leaves[0].actual), complete: true, copied: depth > 0 ? leaves : [] };
  const existing = existingRecord(shape, leaves, depth, origins);
  if (existing) return { text: existing, complete: true, copied: [] };
  const parts = [...shape.fields].flatMap(([name, field]) => {
    const within = leaves.filter(({ path }) => path[depth] === name);
    return within.length === 0 ? [] : [{ name, ...assemble(field, within, origins, print, noteRecord, depth + 1) }];
  });
  noteRecord(
    shape,
    parts.map(({ name }) => name),
  );
  return {
    text: recordText(
      shape,
      parts.map(({ name, text }) => [name, text]),
    ),
    complete: parts.length === shape.fields.size && parts.every(({ complete }) => complete),
    copied: parts.flatMap(({ copied }) => copied),
  };
}

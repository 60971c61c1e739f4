/** From declared types to shapes. */
import { ts } from "ts-morph";
import { cached, memoized } from "../ir/sets.js";
import type { LeafShape, ScalarType, Shape } from "../ir/shapes.js";
import { LIMITS } from "./limits.js";
import { declaredTypeOf, fieldOf, spelledOut, type Written } from "./marks.js";
import { refuseAt } from "./sites.js";
import type { Sources } from "./sources.js";

const ALLOWED = "Use number, Int, boolean, Float64Array, Int32Array, an ndarray of either, or a record of these.";
const QUOTED_TYPE = 80;

/** By the name of the typed array. */
export const ELEMENT_TYPES = new Map<string | undefined, ScalarType>([
  ["Float64Array", "real"],
  ["Int32Array", "int"],
]);

interface Context {
  /** Where a fault is reported. */
  node: ts.Node;
  passive: boolean;
  /** The records being read, from the outside in. */
  enclosing: ts.Type[];
  count: { leaves: number };
}

/** Most functions take the same few large records, so each type is read once for each name that stands for it. */
const shapesByName = memoized<ts.Type, Map<ts.Symbol, Shape>>(() => new Map());

export function shapeOf(sources: Sources, type: ts.Type, written: ts.TypeNode | undefined, node: ts.Node): Shape {
  const shape = (): Shape =>
    read(sources, type, written && { node: written }, { node, passive: false, enclosing: [], count: { leaves: 0 } });
  const isName = written && ts.isTypeReferenceNode(written) && !written.typeArguments;
  const name = isName && type.flags & ts.TypeFlags.Object && sources.symbolOf(written.typeName);
  return name ? cached(shapesByName(type), name, shape) : shape();
}

function leaf(type: ScalarType, context: Context, array?: LeafShape["array"]): LeafShape {
  if (++context.count.leaves > LIMITS.recordFields) {
    refuseAt(
      context.node,
      `the record has more than ${LIMITS.recordFields} fields`,
      "Pass only the part that is needed.",
    );
  }
  return { kind: "leaf", type, array, active: type === "real" && !context.passive };
}

function read(sources: Sources, type: ts.Type, written: Written | undefined, outer: Context): Shape {
  const plain = written && spelledOut(sources, written);
  const context = { ...outer, passive: outer.passive || plain?.passive === true };
  const unresolved = (type.flags & ts.TypeFlags.Any) !== 0;
  if (plain?.mark === "Int" && (unresolved || isNumber(type))) return leaf("int", context);
  if (plain?.passive && unresolved) type = sources.checker.getTypeFromTypeNode(plain.node);
  const rank = /^Field([1-4])$/.exec(plain?.mark ?? "")?.[1];
  if (rank && type.getSymbol()?.name === "NdArray" && elementTypeOf(sources, type) === "real") {
    return leaf("real", context, { container: "ndarray", rank: Number(rank) });
  }
  return structure(sources, type, plain, context);
}

/** A number, perhaps with a brand that stands for its unit. */
const isNumber = (type: ts.Type): boolean =>
  (type.isIntersection() ? type.types : [type]).some(({ flags }) => flags & ts.TypeFlags.NumberLike);

function elementTypeOf(sources: Sources, ndarray: ts.Type): ScalarType | undefined {
  const data = ndarray.getProperty("data");
  return ELEMENT_TYPES.get(data && sources.checker.getTypeOfSymbol(data).getSymbol()?.name);
}

function structure(sources: Sources, type: ts.Type, written: Written | undefined, context: Context): Shape {
  const { checker } = sources;
  const members = type.isUnion() ? type.types : [type];
  const all = (flags: ts.TypeFlags): boolean => members.every((member) => member.flags & flags);
  if (all(ts.TypeFlags.BooleanLike)) return leaf("bool", context);
  const isChoice = members.every((member) => member.isNumberLiteral() && Number.isInteger(member.value));
  if (isChoice && written) return leaf("int", context);
  if (members.every(isNumber)) return leaf("real", context);

  const name = type.getSymbol()?.name;
  const element = name === "NdArray" ? elementTypeOf(sources, type) : ELEMENT_TYPES.get(name);
  if (element)
    return leaf(element, context, name === "NdArray" ? { container: "ndarray" } : { container: "typed", rank: 1 });

  if (checker.isArrayType(type) && checker.getTypeArguments(type as ts.TypeReference).every(isNumber)) {
    return { ...leaf("real", context, { container: "typed", rank: 1 }), plainList: true };
  }

  const tuple = checker.isTupleType(type);
  const properties = type.getProperties().filter((property) => !tuple || /^\d+$/.test(property.name));
  const isMethod = (property: ts.Symbol): boolean =>
    (property.flags & (ts.SymbolFlags.Method | ts.SymbolFlags.Accessor)) !== 0;
  const isRecord =
    type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) &&
    properties.length > 0 &&
    !properties.some(isMethod);
  if (!isRecord) {
    const unknown = type.flags & ts.TypeFlags.Any && !written;
    if (unknown) refuseAt(context.node, "the type is not declared", `Add an annotation. ${ALLOWED}`);
    refuseAt(
      context.node,
      `the type ${written?.node.getText().replace(/\s+/g, " ").slice(0, QUOTED_TYPE) ?? checker.typeToString(type)} is not in the subset`,
      all(ts.TypeFlags.StringLike) ? `${ALLOWED} For a field's name, pass the field: \`record[name]\`.` : ALLOWED,
    );
  }
  if (context.enclosing.includes(type) || context.enclosing.length > LIMITS.callNesting) {
    refuseAt(
      context.node,
      "the record contains itself",
      "Keep linked data in arrays, with integer subscripts as links.",
    );
  }
  const fields = new Map<string, Shape>();
  properties.forEach((property) => {
    const declaration = property.declarations?.[0];
    const node = declaration && !declaration.getSourceFile().isDeclarationFile ? declaration : context.node;
    if (property.name.startsWith("__@") || property.name.startsWith("#") || property.name === "__proto__") {
      refuseAt(node, "this field has no ordinary name", "Give it a plain, public one.");
    }
    if (property.flags & ts.SymbolFlags.Optional) {
      refuseAt(
        node,
        `the field ${property.name} is optional`,
        "Make it required; an unused array may have length zero.",
      );
    }
    const own = (written && fieldOf(sources, written, property.name)) ?? declaredTypeOf(property);
    const inner = { ...context, node, enclosing: [...context.enclosing, type] };
    fields.set(property.name, read(sources, checker.getTypeOfSymbol(property), own, inner));
  });
  const title = type.aliasTypeArguments ? undefined : (type.aliasSymbol?.name ?? name);
  return { kind: "record", name: title?.startsWith("__") ? undefined : title, tuple, fields };
}

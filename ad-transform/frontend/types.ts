/** From declared types to shapes. `Int`, `Const` and `Field3` count by name, since the type checker erases them. */
import { ts } from "ts-morph";
import type { ScalarType } from "../ir/nodes.js";
import type { LeafShape, Shape } from "../ir/shapes.js";
import { LIMITS } from "./limits.js";
import { refuseAt, type Sources } from "./sources.js";

const ALLOWED = "Use number, Int, boolean, Float64Array, Int32Array, an ndarray of either, or a record of these.";
const ELEMENT_TYPES = new Map<string | undefined, ScalarType>([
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

export function shapeOf(sources: Sources, type: ts.Type, written: ts.TypeNode | undefined, node: ts.Node): Shape {
  return read(sources, type, written, { node, passive: false, enclosing: [], count: { leaves: 0 } });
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

/** The declaration that `A["field"]` or an alias without parameters stands for. */
function spelledOut(sources: Sources, written: ts.TypeNode): ts.TypeNode | undefined {
  if (ts.isParenthesizedTypeNode(written)) return written.type;
  if (ts.isIndexedAccessTypeNode(written) && ts.isLiteralTypeNode(written.indexType)) {
    const field = (written.indexType.literal as ts.LiteralExpression).text;
    return declaredTypeOf(sources.checker.getTypeFromTypeNode(written.objectType).getProperty(field));
  }
  if (!ts.isTypeReferenceNode(written)) return undefined;
  if (written.typeName.getText() === "Readonly") return written.typeArguments?.[0];
  const alias = sources.symbolOf(written.typeName)?.declarations?.find(ts.isTypeAliasDeclaration);
  return alias && !alias.typeParameters ? alias.type : undefined;
}

function declaredTypeOf(property: ts.Symbol | undefined): ts.TypeNode | undefined {
  return property?.declarations?.find(ts.isPropertySignature)?.type;
}

function read(sources: Sources, type: ts.Type, written: ts.TypeNode | undefined, context: Context): Shape {
  for (let step = 0; written && step < LIMITS.nesting; step++) {
    const name = ts.isTypeReferenceNode(written) ? written.typeName.getText().split(".").at(-1)! : "";
    const argument = ts.isTypeReferenceNode(written) ? written.typeArguments?.[0] : undefined;
    if (name === "Int") return leaf("int", context);
    if (name === "Const" && argument) {
      const inner = type.flags & ts.TypeFlags.Any ? sources.checker.getTypeFromTypeNode(argument) : type;
      return read(sources, inner, argument, { ...context, passive: true });
    }
    const rank = /^Field([1-4])$/.exec(name)?.[1];
    if (rank && type.getSymbol()?.name === "NdArray" && elementTypeOf(sources, type) === "real") {
      return leaf("real", context, { container: "ndarray", rank: Number(rank) });
    }
    const next = spelledOut(sources, written);
    if (!next) break;
    written = next;
  }
  return structure(sources, type, written, context);
}

function elementTypeOf(sources: Sources, ndarray: ts.Type): ScalarType | undefined {
  const data = ndarray.getProperty("data");
  return ELEMENT_TYPES.get(data && sources.checker.getTypeOfSymbol(data).getSymbol()?.name);
}

function structure(sources: Sources, type: ts.Type, written: ts.TypeNode | undefined, context: Context): Shape {
  const { checker } = sources;
  const members = type.isUnion() ? type.types : [type];
  const all = (flags: ts.TypeFlags): boolean => members.every((member) => member.flags & flags);
  if (all(ts.TypeFlags.BooleanLike)) return leaf("bool", context);
  const isChoice = members.every((member) => member.isNumberLiteral() && Number.isInteger(member.value));
  if (isChoice && written) return leaf("int", context);
  if (all(ts.TypeFlags.NumberLike)) return leaf("real", context);

  const name = type.getSymbol()?.name;
  const element = name === "NdArray" ? elementTypeOf(sources, type) : ELEMENT_TYPES.get(name);
  if (element)
    return leaf(element, context, name === "NdArray" ? { container: "ndarray" } : { container: "typed", rank: 1 });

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
      `the type ${written?.getText() ?? checker.typeToString(type)} is not in the subset`,
      ALLOWED,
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
  properties.forEach((property, index) => {
    const declaration = property.declarations?.[0];
    const node = declaration && !declaration.getSourceFile().isDeclarationFile ? declaration : context.node;
    if (property.flags & ts.SymbolFlags.Optional) {
      refuseAt(
        node,
        `the field ${property.name} is optional`,
        "Make it required; an unused array may have length zero.",
      );
    }
    const own = tuple && written && ts.isTupleTypeNode(written) ? written.elements[index] : declaredTypeOf(property);
    const inner = { ...context, node, enclosing: [...context.enclosing, type] };
    fields.set(property.name, read(sources, checker.getTypeOfSymbol(property), own, inner));
  });
  const title = type.aliasTypeArguments ? undefined : (type.aliasSymbol?.name ?? name);
  return { kind: "record", name: title?.startsWith("__") ? undefined : title, tuple, fields };
}

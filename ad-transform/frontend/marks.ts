/** Follows a type as it is written, since the type checker erases `Int`, `Const` and `Field3`. They count by name. */
import { ts } from "ts-morph";
import { LIMITS } from "./limits.js";
import type { Sources } from "./sources.js";

export interface Written {
  node: ts.TypeNode;
  /** What the type parameters in it stand for. */
  given?: ReadonlyMap<ts.Node, Written>;
  /** It was reached through `Const`. */
  passive?: boolean;
  /** `Int`, or one of `Field1` to `Field4`. */
  mark?: string;
}

/** These give each field that they keep its declared type. */
const TRANSPARENT = new Set(["Readonly", "Required", "NonNullable", "Pick", "Omit"]);

interface NamedType {
  name: string;
  declarations: ts.Declaration[];
  operands: Written[];
}

function referenceOf(sources: Sources, written: Written): NamedType | undefined {
  const { node } = written;
  const isBase = ts.isExpressionWithTypeArguments(node);
  if (!isBase && !ts.isTypeReferenceNode(node)) return undefined;
  const spelling = isBase ? node.expression : node.typeName;
  const symbol = sources.symbolOf(spelling);
  const declarations = symbol?.declarations ?? [];
  return {
    name: declarations.length > 0 ? symbol!.name : spelling.getText().split(".").at(-1)!,
    declarations,
    operands: (node.typeArguments ?? []).map((operand): Written => ({ ...written, node: operand })),
  };
}

function instantiated(
  declaration: ts.TypeAliasDeclaration | ts.InterfaceDeclaration,
  operands: Written[],
): Written["given"] {
  const given = new Map<ts.Node, Written>();
  declaration.typeParameters?.forEach((parameter, index) => {
    const operand = operands[index] ?? (parameter.default && { node: parameter.default });
    if (operand) given.set(parameter, { ...operand, passive: false });
  });
  return given;
}

/** One step towards what a type stands for. */
function step(sources: Sources, written: Written, depth: number): Written | undefined {
  const { node } = written;
  const isReadonly = ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword;
  if (isReadonly || ts.isParenthesizedTypeNode(node) || ts.isNamedTupleMember(node))
    return { ...written, node: node.type };
  if (ts.isIndexedAccessTypeNode(node) && ts.isLiteralTypeNode(node.indexType)) {
    const field = (node.indexType.literal as ts.LiteralExpression).text;
    return fieldOf(sources, { ...written, node: node.objectType }, field, depth + 1);
  }
  const reference = referenceOf(sources, written);
  if (!reference) return undefined;
  const { name, declarations, operands } = reference;
  const parameter = declarations.find(ts.isTypeParameterDeclaration);
  if (parameter) return written.given?.get(parameter);
  const alias = declarations.find(ts.isTypeAliasDeclaration);
  if (!alias && declarations.length > 0) return undefined;
  if (/^(Int|Field[1-4])$/.test(name) && !(alias && ts.isTypeLiteralNode(alias.type)))
    return { ...written, mark: name };
  if (name === "Const" && operands[0] && !(alias && ts.isTypeLiteralNode(alias.type)))
    return { ...operands[0], passive: true };
  if (TRANSPARENT.has(name)) return operands[0];
  return alias && name !== "Record" ? { node: alias.type, given: instantiated(alias, operands) } : undefined;
}

/** Looks through aliases, type parameters and `Const`. */
export function spelledOut(sources: Sources, written: Written, depth = 0): Written {
  const next = !written.mark && depth < LIMITS.callNesting && step(sources, written, depth);
  return next ? spelledOut(sources, { ...next, passive: next.passive || written.passive }, depth + 1) : written;
}

export function declaredTypeOf(property: ts.Symbol | undefined): Written | undefined {
  const declaration = property?.declarations?.[0];
  const typed =
    declaration &&
    (ts.isPropertySignature(declaration) || ts.isPropertyDeclaration(declaration) || ts.isParameter(declaration));
  return typed && declaration.type ? { node: declaration.type } : undefined;
}

/** The type of a record's field, as it is written. */
export function fieldOf(sources: Sources, record: Written, name: string, depth = 0): Written | undefined {
  if (depth >= LIMITS.callNesting) return undefined;
  const written = spelledOut(sources, record, depth);
  const { node } = written;
  const propertyIn = (type: ts.Node): ts.Symbol | undefined =>
    sources.checker.getTypeAtLocation(type).getProperty(name);
  if (ts.isTupleTypeNode(node)) return node.elements[Number(name)] && { ...written, node: node.elements[Number(name)] };
  if (ts.isMappedTypeNode(node) && node.type && !ts.isIndexedAccessTypeNode(node.type))
    return { ...written, node: node.type };
  if (ts.isIntersectionTypeNode(node)) {
    const part = node.types.find(propertyIn);
    return part && fieldOf(sources, { ...written, node: part }, name, depth + 1);
  }
  const reference = referenceOf(sources, written);
  if (reference?.name === "Record" && reference.operands[1]) return reference.operands[1];
  const property = propertyIn(node);
  const declared = declaredTypeOf(property);
  for (const declaration of reference?.declarations.filter(ts.isInterfaceDeclaration) ?? []) {
    const inside = { passive: written.passive, given: instantiated(declaration, reference!.operands) };
    if (declared?.node.parent.parent === declaration) return { ...inside, node: declared.node };
    const base = declaration.heritageClauses?.[0].types.find(propertyIn);
    if (base) return fieldOf(sources, { ...inside, node: base }, name, depth + 1);
  }
  return declared && { ...written, node: declared.node };
}

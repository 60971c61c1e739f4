/** A function as the user wrote it. */
import { ts } from "ts-morph";
import type { Shape } from "../ir/shapes.js";
import type { Sources } from "./sources.js";
import { shapeOf } from "./types.js";

export type FunctionNode = (ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction) & {
  body: ts.ConciseBody;
};

export const ROOT_MARKS = ["asRoot", "asFixedPoint"];
/** The functions of the kernel library that declare another. */
export const RULE_MARKS = ["withSlopes", "withAdjoint", ...ROOT_MARKS];

export interface SourceFunction {
  name: string;
  node: FunctionNode;
  /** The statement that declares it, which carries its comment. */
  declaration: ts.Node;
  /** The call of `withSlopes`, `withAdjoint`, `asRoot` or `asFixedPoint` that wraps it. */
  rule?: ts.CallExpression;
}

export function resultShape(sources: Sources, { node }: SourceFunction): Shape | undefined {
  const type = sources.checker.getSignatureFromDeclaration(node)!.getReturnType();
  if (type.flags & (ts.TypeFlags.Void | ts.TypeFlags.Undefined | ts.TypeFlags.Never)) return undefined;
  return shapeOf(sources, type, node.type, node.type ?? node.name ?? node);
}

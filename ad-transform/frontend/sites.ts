/** Places in the source, and refusals that point at them. */
import type { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Site } from "../ir/nodes.js";

export function siteAt(source: ts.SourceFile, position: number): Site {
  const { line, character } = source.getLineAndCharacterOfPosition(position);
  const text = source.text.slice(position - character, source.getLineEndOfPosition(position));
  return { file: source.fileName, line: line + 1, column: character + 1, text };
}

export const siteOf = (node: ts.Node): Site => siteAt(node.getSourceFile(), node.getStart());

export const startOf = (file: string): Site => ({ file, line: 1, column: 1, text: "" });

export function refuseAt(node: ts.Node, message: string, hint: string): never {
  return refuse(siteOf(node), message, hint);
}

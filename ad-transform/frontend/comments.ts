/** The source's comments, which the generated code keeps. */
import { ts } from "ts-morph";

/** The text of the comments in a range of the source, without their markers. */
function commentText(source: ts.SourceFile, ranges: readonly ts.CommentRange[]): string | undefined {
  const lines = ranges.flatMap(({ pos, end, kind }) => {
    const text = source.text.slice(pos, end);
    if (kind === ts.SyntaxKind.SingleLineCommentTrivia) return [text.replace(/^\/\/ ?/, "")];
    const inner = text.replace(/^\/\*+\s*|\s*\*+\/$/g, "");
    return inner.split(/\r\n|[\r\n\u2028\u2029]/).map((line) => line.replace(/^\s*\*? ?/, ""));
  });
  const prose = lines.filter((line) => !/^\s*(eslint-|prettier-|@ts-)/.test(line));
  return prose.map((line) => line.trimEnd()).join("\n") || undefined;
}

export function commentBefore(node: ts.Node): string | undefined {
  const source = node.getSourceFile();
  return commentText(source, ts.getLeadingCommentRanges(source.text, node.pos) ?? []);
}

/** The comments above a statement and, if it takes one line, at the end of that. */
export function commentsAround(node: ts.Node): string | undefined {
  const source = node.getSourceFile();
  const [above, after] = [
    ts.getLeadingCommentRanges(source.text, node.pos),
    node.getText().includes("\n") ? [] : ts.getTrailingCommentRanges(source.text, node.end),
  ];
  return commentText(source, [...(above ?? []), ...(after ?? [])]);
}

/** The refusals of whole kinds of syntax, each with a way to do without it. */
import { ts } from "ts-morph";
import { refuseAt } from "./sites.js";

const Kind = ts.SyntaxKind;

const REFUSALS: [ts.SyntaxKind[], string, string][] = [
  [
    [Kind.ArrowFunction, Kind.FunctionExpression, Kind.FunctionDeclaration],
    "a function inside a function (a closure)",
    "Move it to the top of the module, and pass it what it uses as parameters.",
  ],
  [
    [Kind.StringLiteral, Kind.NoSubstitutionTemplateLiteral, Kind.TemplateExpression, Kind.RegularExpressionLiteral],
    "text",
    "Use an Int with named constants, or a numeric enum.",
  ],
  [
    [Kind.ThrowStatement, Kind.TryStatement],
    "an exception",
    "Check the arguments outside the kernel, or return a status.",
  ],
  [[Kind.ForInStatement], "for...in", "Count with `for (let i = 0; i < n; i++)`."],
  [
    [Kind.ClassDeclaration, Kind.ClassExpression, Kind.ThisKeyword],
    "a class",
    "Use a record and functions that take it.",
  ],
  [[Kind.AwaitExpression, Kind.YieldExpression], "await or yield", "Kernels run from start to end; wait outside them."],
  [[Kind.SpreadElement], "a spread", "Write the values out, or loop over them."],
  [[Kind.NullKeyword, Kind.VoidExpression], "null or undefined", "Use a boolean flag beside the value."],
  [[Kind.BigIntLiteral], "a BigInt", "Use a number."],
];

export function refuseUnsupported(node: ts.Node): never {
  const known = REFUSALS.find(([kinds]) => kinds.includes(node.kind));
  if (known) refuseAt(node, `${known[1]} is not in the subset`, known[2]);
  const words = Kind[node.kind].replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();
  refuseAt(
    node,
    `this ${words} is not in the subset`,
    "Use assignments, branches, loops and calls on numbers and arrays.",
  );
}

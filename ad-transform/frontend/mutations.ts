/**
 * `const` does not protect the contents of a table or record, and the compiler sees only its initial ones.
 * Lowering refuses a kernel that changes them. Here they are followed through all the other code.
 */
import { ts } from "ts-morph";
import type { Faults } from "../diagnostics.js";
import { cached } from "../ir/sets.js";
import { refuseAt } from "./sites.js";
import type { Sources } from "./sources.js";
import { isAssignment, isIncrement, namesIn, unwrap } from "./syntax.js";

const READING_METHODS = new Set([
  ...["map", "filter", "slice", "concat", "reduce", "reduceRight", "forEach", "every", "some", "at", "find"],
  ...["findIndex", "includes", "indexOf", "lastIndexOf", "join", "toString", "keys", "values", "entries"],
]);
const READING_FUNCTIONS =
  /^(console\.\w+|Math\.\w+|JSON\.stringify|structuredClone|Object\.(freeze|keys|values|entries)|\w*Array(\.\w+)?|.*\.set)$/s;

/** Passes its operand on, or puts it into a new record or list. */
function carries(parent: ts.Node, child: ts.Node): boolean {
  if (ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent)) return parent.expression === child;
  if (ts.isCallExpression(parent)) return parent.expression.getText() === "Object.freeze";
  if (ts.isBinaryExpression(parent)) return ["??", "||", "&&", ","].includes(parent.operatorToken.getText());
  const holders = [
    ts.isArrayLiteralExpression,
    ts.isObjectLiteralExpression,
    ts.isObjectLiteralElement,
    ts.isSpreadElement,
  ];
  if (ts.isConditionalExpression(parent) || holders.some((is) => is(parent))) return true;
  return ts.isExpression(parent) && parent !== unwrap(parent);
}

const isAccess = (node: ts.Node): boolean => ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

/** Whether the node is assigned to, directly or as part of a pattern. */
function isTarget(node: ts.Node): boolean {
  const { parent } = node;
  if (isIncrement(parent) || ts.isDeleteExpression(parent)) return true;
  if (isAssignment(parent)) return parent.left === node;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  return !isAccess(parent) && carries(parent, node) && isTarget(parent);
}

class Uses {
  private readonly bySymbol = new Map<ts.Symbol | undefined, ts.Identifier[]>();
  private readonly bySpelling = new Map<string, ts.Identifier[]>();
  private readonly otherNames = new Set<string>();

  constructor(private readonly sources: Sources) {
    const visit = (node: ts.Node): void => {
      if (ts.isImportSpecifier(node) || ts.isExportSpecifier(node) || ts.isImportClause(node)) {
        if (node.name && (ts.isImportClause(node) || node.propertyName)) this.otherNames.add(node.name.text);
      }
      if (ts.isIdentifier(node)) cached(this.bySpelling, node.text, () => []).push(node);
      else if (!ts.isTypeNode(node)) node.forEachChild(visit);
    };
    sources.all.forEach(visit);
    for (const name of this.otherNames) this.resolve(name);
  }

  /** Names are resolved only when they are asked for, which spares the type checker most of the program. */
  private resolve(spelling: string): void {
    for (const name of this.bySpelling.get(spelling) ?? [])
      cached(this.bySymbol, this.sources.symbolOf(name), () => []).push(name);
    this.bySpelling.delete(spelling);
  }

  of(symbol: ts.Symbol): ts.Identifier[] {
    this.resolve(symbol.name);
    return this.bySymbol.get(symbol) ?? [];
  }
}

/** The names through which a use lets the contents be reached, or "changes" if it may change them. */
function follow(sources: Sources, name: ts.Identifier): ts.BindingName[] | "changes" {
  const { checker } = sources;
  let node: ts.Node = ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
  if (ts.getNameOfDeclaration(node.parent as ts.Declaration) === node && !ts.isShorthandPropertyAssignment(node.parent))
    return [];
  for (; ; node = node.parent) {
    if (isAccess(node) && isTarget(node)) return "changes";
    const { flags } = checker.getTypeAtLocation(node);
    if (ts.isExpression(node) && flags & (ts.TypeFlags.NumberLike | ts.TypeFlags.BooleanLike | ts.TypeFlags.StringLike))
      return [];
    if (!carries(node.parent, node)) break;
  }
  const use = node.parent;
  if (ts.isVariableDeclaration(use) || ts.isParameter(use) || ts.isBindingElement(use)) return [use.name];
  if (ts.isForOfStatement(use) && ts.isVariableDeclarationList(use.initializer))
    return [use.initializer.declarations[0].name];
  if (ts.isCallExpression(use) || ts.isNewExpression(use)) {
    if (use.expression === node) {
      if (!ts.isPropertyAccessExpression(node) || !READING_METHODS.has(node.name.text)) return "changes";
      const callbacks = use.arguments?.filter((each) => ts.isArrowFunction(each) || ts.isFunctionExpression(each));
      return callbacks?.flatMap(({ parameters }) => parameters.map((each) => each.name)) ?? [];
    }
    const callee = checker.getResolvedSignature(use)?.declaration;
    const position = use.arguments!.indexOf(node as ts.Expression);
    if (callee && "body" in callee && callee.body) {
      const { parameters } = callee as ts.FunctionLikeDeclaration;
      const spreads = use.arguments!.some(ts.isSpreadElement) || position >= parameters.length;
      return (spreads ? [...parameters] : [parameters[position]]).map((each) => each.name);
    }
    const called = use.expression.getText();
    return READING_FUNCTIONS.test(called) || (called === "Object.assign" && position > 0) ? [] : "changes";
  }
  const escapes = [ts.isReturnStatement, ts.isArrowFunction, ts.isPropertyDeclaration].some((is) => is(use));
  return escapes || (isAssignment(use) && use.right === node) ? "changes" : [];
}

/** `trusted` are the constants that the functions in `kernels` read. */
export function refuseMutations(
  sources: Sources,
  trusted: ReadonlySet<ts.Symbol>,
  kernels: ReadonlySet<ts.Node>,
  faults: Faults,
): void {
  if (trusted.size === 0) return;
  const uses = new Uses(sources);
  const origins = new Map([...trusted].map((symbol) => [symbol, symbol]));
  for (const [symbol, origin] of origins) {
    // A parameter is followed into a kernel too, since the call was not one that lowering has seen.
    const isLocal = ts.findAncestor(symbol.valueDeclaration, ts.isFunctionLike) !== undefined;
    for (const name of uses.of(symbol)) {
      if (!isLocal && ts.findAncestor(name, (node) => kernels.has(node))) continue;
      const found = follow(sources, name);
      if (found === "changes") {
        const message = `${origin.name} may be changed through this use, so it is mutable module state`;
        faults.attempt(() => refuseAt(name, message, "Give it all its values where it is declared, or pass it in."));
        continue;
      }
      for (const alias of found.flatMap(namesIn).map((each) => sources.symbolOf(each))) {
        if (alias && !origins.has(alias)) origins.set(alias, origin);
      }
    }
  }
}

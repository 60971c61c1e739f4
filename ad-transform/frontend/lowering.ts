/** What the lowering of a whole program knows so far: its functions, their routines, and its constants. */
import { ts } from "ts-morph";
import { abandon, type Faults } from "../diagnostics.js";
import type { Routine } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { leafShapes, type Shape } from "../ir/shapes.js";
import { LIMITS } from "./limits.js";
import { refuseAt } from "./sites.js";
import { resultShape, RULE_MARKS, type FunctionNode, type SourceFunction } from "./source-function.js";
import type { Sources } from "./sources.js";
import { unwrap } from "./syntax.js";
import type { Value } from "./values.js";

export class Lowering {
  readonly constants = new Map<ts.Symbol, Value>();
  readonly constantsUnderWay = new Set<ts.Symbol>();
  /** The module's tables and records whose initial contents have been compiled in. */
  readonly compiledIn = new Set<ts.Symbol>();
  /** The functions that have been lowered, or written out in a caller. */
  readonly reached = new Set<SourceFunction>();
  private readonly functions = new Map<ts.Node, SourceFunction | undefined>();
  private readonly routines = new Map<SourceFunction, Routine | undefined>();
  private readonly results = new Map<SourceFunction, Shape | undefined>();
  private readonly callStack: SourceFunction[] = [];

  constructor(
    readonly sources: Sources,
    readonly faults: Faults,
    private readonly lowerRoutine: (program: Lowering, source: SourceFunction) => Routine,
    /** Whether second derivatives will be taken. */
    readonly secondOrder: boolean,
  ) {}

  /** The user's function that an expression names or, at the top of a module, spells out. */
  functionNamed(node: ts.Expression): SourceFunction | undefined {
    if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) {
      if (ts.isExportAssignment(node.parent))
        return cached(this.functions, node, () => ({ name: "default", node, declaration: node.parent }));
      const holder = ts.findAncestor(node, ts.isVariableDeclaration);
      if (ts.findAncestor(node.parent, ts.isFunctionLike) || !holder) return undefined;
      return cached(this.functions, node, () => ({
        name: holder.name.getText(),
        node,
        declaration: holder.parent.parent,
      }));
    }
    const symbol =
      ts.isIdentifier(node) || ts.isPropertyAccessExpression(node) ? this.sources.symbolOf(node) : undefined;
    return symbol && this.functionOf(symbol);
  }

  functionOf(symbol: ts.Symbol): SourceFunction | undefined {
    const exported = symbol.declarations?.find(ts.isExportAssignment);
    if (exported && ts.isFunctionLike(exported.expression)) return this.functionNamed(exported.expression);
    const declaration = symbol.declarations?.find(
      (each) => (ts.isFunctionDeclaration(each) && each.body) || ts.isVariableDeclaration(each),
    );
    if (!declaration || ts.findAncestor(declaration.parent, ts.isFunctionLike)) return undefined;
    if (this.functions.has(declaration)) return this.functions.get(declaration);
    this.functions.set(declaration, undefined);
    const found = ts.isVariableDeclaration(declaration)
      ? this.functionHeldBy(declaration)
      : {
          name: (declaration as FunctionNode).name?.text ?? symbol.name,
          node: declaration as FunctionNode,
          declaration,
        };
    this.functions.set(declaration, found);
    return found;
  }

  private functionHeldBy(declaration: ts.VariableDeclaration): SourceFunction | undefined {
    if (!declaration.initializer || !(declaration.parent.flags & ts.NodeFlags.Const)) return undefined;
    const value = unwrap(declaration.initializer);
    if (!ts.isCallExpression(value)) return this.functionNamed(value);
    const isRule = RULE_MARKS.includes(this.sources.builtInName(value.expression) ?? "");
    const inner = isRule && value.arguments.length > 0 && this.functionNamed(unwrap(value.arguments[0]));
    return inner
      ? { ...inner, name: declaration.name.getText(), declaration: declaration.parent.parent, rule: value }
      : undefined;
  }

  /** Such a function is written out in its callers. */
  returnsArrays(source: SourceFunction): boolean {
    const shape = cached(this.results, source, () => this.faults.attempt(() => resultShape(this.sources, source)));
    return shape !== undefined && leafShapes(shape).some((leaf) => leaf.shape.array);
  }

  /** Does some work on behalf of a call, and refuses recursion. */
  within<T>(source: SourceFunction, call: ts.Node, work: () => T): T {
    const start = this.callStack.indexOf(source);
    if (start >= 0) {
      const cycle = [...this.callStack.slice(start), source].map(({ name }) => name).join(" -> ");
      refuseAt(
        call,
        `recursion is not in the subset (${cycle})`,
        "Write it as a loop, with a work array as its stack if need be.",
      );
    }
    if (this.callStack.length >= LIMITS.callNesting) {
      refuseAt(call, `calls nest more than ${LIMITS.callNesting} deep`, "Merge some of the functions on the way here.");
    }
    this.callStack.push(source);
    this.reached.add(source);
    try {
      return work();
    } finally {
      this.callStack.pop();
    }
  }

  routineOf(source: SourceFunction, call: ts.Node): Routine {
    const lower = (): Routine => this.lowerRoutine(this, source);
    return (
      cached(this.routines, source, () => this.within(source, call, () => this.faults.attempt(lower))) ?? abandon()
    );
  }
}

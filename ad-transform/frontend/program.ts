/** Finds the exported functions of the input files, and lowers them with all that they call. */
import { basename, extname } from "node:path";
import { ts } from "ts-morph";
import { abandon, refuse, type Faults } from "../diagnostics.js";
import { callOf } from "../analysis/effects.js";
import { reference } from "../ir/expressions.js";
import type { Expression, Routine, Variable } from "../ir/nodes.js";
import { leafVariables } from "../ir/statements.js";
import { cached } from "../ir/sets.js";
import { leafShapes, type Shape } from "../ir/shapes.js";
import { lowerFunction, resultShape, type FunctionNode, type SourceFunction } from "./functions.js";
import { LIMITS } from "./limits.js";
import { refuseMutations } from "./mutations.js";
import { lowerRule } from "./rules.js";
import { refuseAt, siteAt, Sources, unwrap } from "./sources.js";
import type { Value } from "./values.js";

export class Lowering {
  readonly constants = new Map<ts.Symbol, Value>();
  readonly constantsUnderWay = new Set<ts.Symbol>();
  /** The module's tables and records whose initial contents have been compiled in. */
  readonly trusted = new Set<ts.Symbol>();
  /** The functions that have been lowered, or written out in a caller. */
  readonly expanded = new Set<SourceFunction>();
  private readonly functions = new Map<ts.Node, SourceFunction | undefined>();
  private readonly routines = new Map<SourceFunction, Routine | undefined>();
  private readonly results = new Map<SourceFunction, Shape | undefined>();
  private readonly callStack: SourceFunction[] = [];

  constructor(
    readonly sources: Sources,
    readonly faults: Faults,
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
    const isRule = ["withSlopes", "withAdjoint"].includes(this.sources.builtInName(value.expression) ?? "");
    const inner = isRule && value.arguments.length > 0 && this.functionNamed(unwrap(value.arguments[0]));
    return inner
      ? { ...inner, name: declaration.name.getText(), declaration: declaration.parent.parent, rule: value }
      : undefined;
  }

  /** Whether the function returns arrays, and so is written out in its callers. */
  buildsArrays(source: SourceFunction): boolean {
    const shape = cached(this.results, source, () => this.faults.attempt(() => resultShape(this, source)));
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
    this.expanded.add(source);
    try {
      return work();
    } finally {
      this.callStack.pop();
    }
  }

  routineOf(source: SourceFunction, call: ts.Node): Routine {
    const lower = (): Routine => (source.rule ? lowerRule(this, source, source.rule) : lowerFunction(this, source));
    return (
      cached(this.routines, source, () => this.within(source, call, () => this.faults.attempt(lower))) ?? abandon()
    );
  }
}

/** A custom rule takes effect at a call, so an entry point that has one is made to call the routine. */
function entryFor(routine: Routine, name: string, module: string): Routine {
  for (const { path } of routine.parameters
    .flatMap(({ name, shape }) => leafShapes(shape, [name]))
    .filter(({ shape }) => shape.plainList)) {
    refuse(
      routine.site,
      `the type number[] of ${path.join(".")} is not in the subset for an exported function`,
      "Use Float64Array.",
    );
  }
  const passedOn = leafVariables(routine).map((leaf): [Variable, Expression] => [leaf, reference(leaf)]);
  const body = routine.rule ? [callOf(routine, passedOn)] : routine.body;
  return { ...routine, name, module, body, entry: true, rule: undefined };
}

/** An exported function is never passed over in silence. */
function requireNoHiddenFunction(sources: Sources, symbol: ts.Symbol): void {
  const declaration = symbol.valueDeclaration;
  if (!declaration || !ts.isVariableDeclaration(declaration) || sources.builtInName(declaration.name)) return;
  if (!sources.all.includes(declaration.getSourceFile())) return;
  if (sources.checker.getTypeOfSymbol(symbol).getCallSignatures().length === 0) return;
  refuseAt(
    declaration,
    `the function ${symbol.name} is not known until the module runs`,
    "Declare it with `function`.",
  );
}

/** One routine for each function that an input file exports. Those with faults, which go to `faults`, are left out. */
export function lowerFiles(files: string[], faults: Faults): Routine[] {
  const sources = new Sources(files, faults);
  const program = new Lowering(sources, faults);
  const { checker } = sources;
  const entries: Routine[] = [];
  const constructors: SourceFunction[] = [];
  let exported = 0;
  for (const file of sources.inputs) {
    const module = checker.getSymbolAtLocation(file);
    for (const symbol of module ? checker.getExportsOfModule(module) : []) {
      const source = program.functionOf(sources.resolved(symbol));
      if (!source) {
        faults.attempt(() => requireNoHiddenFunction(sources, sources.resolved(symbol)));
        continue;
      }
      exported++;
      const fallback = source.name === "default" ? basename(file.fileName, extname(file.fileName)) : source.name;
      const name = symbol.name === "default" ? fallback : symbol.name;
      faults.attempt(() => {
        if (program.buildsArrays(source)) constructors.push(source);
        else entries.push(entryFor(program.routineOf(source, source.node), name, file.fileName));
      });
    }
  }
  for (const { node, name } of constructors.filter((each) => !program.expanded.has(each))) {
    faults.attempt(() =>
      refuseAt(node.name ?? node, `${name} returns an array`, "Take the array as a parameter, and fill it."),
    );
  }
  const kernels = new Set<ts.Node>([...program.expanded].map(({ node }) => node));
  refuseMutations(sources, program.trusted, kernels, faults);
  if (exported === 0 && faults.failures === 0) {
    faults.attempt(() =>
      refuse(
        siteAt(sources.inputs[0], 0),
        "no function is exported",
        "Put `export` before each function to differentiate.",
      ),
    );
  }
  return entries;
}

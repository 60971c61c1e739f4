/** Finds the exported functions of the input files, and lowers them with all that they call. */
import { basename, extname } from "node:path";
import { ts } from "ts-morph";
import { callOf } from "../analysis/effects.js";
import { refuse, type Faults } from "../diagnostics.js";
import { reference } from "../ir/expressions.js";
import type { Expression, Routine, Variable } from "../ir/nodes.js";
import { leafShapes } from "../ir/shapes.js";
import { leafVariables } from "../ir/statements.js";
import { lowerFunction } from "./functions.js";
import { Lowering } from "./lowering.js";
import { refuseMutations } from "./mutations.js";
import { lowerRoot } from "./roots.js";
import { lowerRule } from "./rules.js";
import { refuseAt, siteAt } from "./sites.js";
import { ROOT_MARKS, type SourceFunction } from "./source-function.js";
import { Sources } from "./sources.js";

function lowerRoutine(program: Lowering, source: SourceFunction): Routine {
  if (!source.rule) return lowerFunction(program, source);
  const isRoot = ROOT_MARKS.includes(program.sources.builtInName(source.rule.expression)!);
  return (isRoot ? lowerRoot : lowerRule)(program, source, source.rule);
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
export function lowerFiles(files: string[], faults: Faults, secondOrder = false): Routine[] {
  const sources = new Sources(files, faults);
  const program = new Lowering(sources, faults, lowerRoutine, secondOrder);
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
        if (program.returnsArrays(source)) constructors.push(source);
        else entries.push(entryFor(program.routineOf(source, source.node), name, file.fileName));
      });
    }
  }
  for (const { node, name } of constructors.filter((each) => !program.reached.has(each))) {
    faults.attempt(() =>
      refuseAt(node.name ?? node, `${name} returns an array`, "Take the array as a parameter, and fill it."),
    );
  }
  const kernels = new Set<ts.Node>([...program.reached].map(({ node }) => node));
  refuseMutations(sources, program.compiledIn, kernels, faults);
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

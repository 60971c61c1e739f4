/** The C files of the output: one for each module, so that a change recompiles only what it touches. */
import { createHash } from "node:crypto";
import { effectsOfRoutine } from "../../analysis/effects.js";
import { vectorLoopOf, type LaneRegion } from "../../analysis/lanes.js";
import { outsideVariables } from "../../analysis/origins.js";
import { holdsSlices } from "../../analysis/slices.js";
import type { For, Operation, Routine, Variable } from "../../ir/nodes.js";
import { cached } from "../../ir/sets.js";
import { nativeShape, SHAPE_LENGTH } from "../../runtime/native/shape.js";
import type { ProgramContext } from "../context.js";
import { headerOf, type Module } from "../modules.js";
import type { Names } from "../names.js";
import { indented } from "../printer.js";
import { interfaceOf } from "../signatures.js";
import { ChainedPrinter } from "./chained.js";
import { LanePrinter } from "./lanes.js";
import { CPrinter } from "./routine.js";
import { printSlice, weightOf, type Slice } from "./slices.js";
import { cParameters, elementType, realLiteral, SCALAR_TYPES, spellC } from "./spelling.js";
import type { UnitScope } from "./unit-scope.js";

/** In nodes of code. */
const LARGEST_COPIED = 600;

class Unit implements UnitScope {
  private readonly tables = new Map<Variable, string>();
  private readonly declarations = new Set<string>();
  /** Each after all that it calls within the unit. */
  private readonly definitions: string[] = [];
  private readonly defined = new Set<string>();
  private readonly planeSweeps = new Set<Routine>();
  private sliceCount = 0;

  constructor(
    private readonly context: ProgramContext,
    private readonly module: Module,
    private readonly unitOf: (routine: Routine) => Unit,
    readonly outside: ReadonlySet<Variable>,
  ) {}

  /** The tag keeps apart equal names of different modules, and the forms of one routine. */
  private symbolOf(routine: Routine, form: string): string {
    const { name, module } = this.context.layout.placeOf(routine);
    return spellC(name) + createHash("sha256").update(`${module.path} ${name} ${form}`).digest("hex").slice(0, 8);
  }

  private printerOf(routine: Routine, chained: boolean): CPrinter {
    return new (chained ? ChainedPrinter : CPrinter)(routine, this);
  }

  /** A routine is printed only in the forms in which scalar code calls it: running at once, or adding to the chain. */
  symbolToCall(routine: Routine, chained: boolean): string {
    const [home, symbol] = [this.unitOf(routine), this.symbolOf(routine, chained ? "chained" : "at once")];
    home.define(routine, chained, symbol);
    if (home !== this) this.declarations.add(`${this.printerOf(routine, chained).signature(symbol)};`);
    return symbol;
  }

  private define(routine: Routine, chained: boolean, symbol: string): void {
    if (this.defined.has(symbol)) return;
    this.defined.add(symbol);
    const printer = this.printerOf(routine, chained);
    const head = `${this.context.layout.placeOf(routine).exported ? "" : "static "}${printer.signature(symbol)}`;
    this.declarations.add(`${head};`);
    this.definitions.push(printer.definition(head));
  }

  defineSlice(slice: Slice): string {
    const symbol = `${spellC(this.context.layout.placeOf(slice.owner).name)}slice${this.sliceCount++}`;
    if (slice.sweepsPlanes) this.planeSweeps.add(slice.routine);
    const [printer, body] = [new CPrinter(slice.routine, this), `${symbol}_body`];
    const definition = printer.definition(`AD_INLINE ${printer.signature(body)}`);
    this.definitions.push(`${definition}\n${printSlice(slice, symbol, body)}`);
    return symbol;
  }

  /**
   * The routine as vector code. A small one stands in its caller's unit, where it can be inlined, and a large one in its
   * own, so that changing it compiles nothing else.
   */
  variantOf(routine: Routine, region: LaneRegion): string {
    const spreads = cParameters(routine).map((variable) => region.spreadOfVariable(variable));
    const symbol = this.symbolOf(routine, `lanes ${spreads.join()}`);
    const isLarge = this.context.layout.placeOf(routine).exported && weightOf(routine.body) > LARGEST_COPIED;
    const home = isLarge ? this.unitOf(routine) : this;
    if (!home.defined.has(symbol)) {
      home.defined.add(symbol);
      const printer = new LanePrinter(routine, home, region);
      home.definitions.push(printer.definition(`${isLarge ? "" : "static "}${printer.variantSignature(symbol)}`));
    }
    if (home !== this) this.declarations.add(`${new LanePrinter(routine, this, region).variantSignature(symbol)};`);
    return symbol;
  }

  vectorCode(loop: For, routine: Routine, names: Names): string[] | undefined {
    const vector = vectorLoopOf(loop);
    return typeof vector === "string"
      ? undefined
      : new LanePrinter(routine, this, vector.region, names).printLoop(loop, vector, this.planeSweeps.has(routine));
  }

  table(variable: Variable): string {
    return cached(this.tables, variable, () => {
      const name = `${spellC(variable.name)}table${this.tables.size}`;
      const { values, extents } = variable.table!;
      const numbers = values.map((value) => (variable.type === "int" ? value : realLiteral(value)[0]));
      const length = `${values.length} + AD_OVERREAD / sizeof(double)`;
      this.declarations.add(`static const ${elementType(variable.type)} ${name}[${length}] = {${numbers.join(", ")}};`);
      this.declarations.add(`static const Index ${name}shape[] = {${nativeShape(extents).join(", ")}};`);
      return name;
    });
  }

  siteText(node: Operation): string {
    const escape = (byte: number): string =>
      /[\w./: -]/.test(String.fromCharCode(byte))
        ? String.fromCharCode(byte)
        : `\\${byte.toString(8).padStart(3, "0")}`;
    return `"${[...Buffer.from(this.context.siteLabel(node)!)].map(escape).join("")}"`;
  }

  print(): string {
    return `${[headerOf(this.module), '#include "runtime.h"', ...this.declarations, ...this.definitions].join("\n\n")}\n`;
  }

  /** Unpacks a frame, in which slot i has `pointers[i]`, a stretch of `shapes` and `scalars[i]`. */
  defineEntry(entry: Routine): void {
    const { writes } = effectsOfRoutine(entry);
    const { variables } = interfaceOf(entry);
    const [before, after]: string[][] = [[], []];
    const list = cParameters(entry).map((variable) => {
      const slot = variables.indexOf(variable);
      if (variable.array) return `pointers[${slot}], shapes + ${SHAPE_LENGTH * slot}`;
      if (!writes.has(variable)) return `scalars[${slot}]`;
      before.push(`${SCALAR_TYPES[variable.type]} value${slot} = scalars[${slot}];`);
      after.push(`scalars[${slot}] = value${slot};`);
      return `&value${slot}`;
    });
    const call = `${this.symbolToCall(entry, entry.body.some(holdsSlices))}(${["work", ...list].join(",\n      ")});`;
    const body = [...before, call, "ad_await_all(work);", ...after];
    const symbol = `entry_${Buffer.from(this.context.keyOf(entry)).toString("hex")}`;
    this.definitions.push([`AD_ENTRY(${symbol}) {`, ...indented(body), "}"].join("\n"));
  }
}

export function printC(context: ProgramContext): Map<string, string> {
  const units = new Map<Module, Unit>();
  const outside = outsideVariables(context.layout.entries);
  const unitOf = (routine: Routine): Unit => {
    const { module } = context.layout.placeOf(routine);
    return cached(units, module, () => new Unit(context, module, unitOf, outside));
  };
  for (const entry of context.layout.entries) unitOf(entry).defineEntry(entry);
  const modules = context.layout.modules.filter((module) => units.has(module));
  return new Map(modules.map((module) => [`native/${module.path}.c`, units.get(module)!.print()]));
}

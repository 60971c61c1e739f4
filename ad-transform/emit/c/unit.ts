/** The C files of the output: one for each module, so that a change recompiles only what it touches. */
import { createHash } from "node:crypto";
import { effectsOfRoutine } from "../../analysis/effects.js";
import { vectorLoopOf, type LaneRegion } from "../../analysis/lanes.js";
import type { For, Operation, Routine, Variable } from "../../ir/nodes.js";
import { cached } from "../../ir/sets.js";
import type { ProgramContext } from "../context.js";
import { headerOf, type Module } from "../modules.js";
import type { Names } from "../names.js";
import { indented } from "../printer.js";
import { interfaceOf } from "../signatures.js";
import { LanePrinter } from "./lanes.js";
import { cParameters, CPrinter, elementType, realLiteral, SCALAR_TYPES, spellC } from "./routine.js";

const MAX_RANK = 4;

export class Unit {
  private readonly tables = new Map<Variable, string>();
  private readonly variants = new Map<LaneRegion, string>();
  private readonly declarations = new Set<string>();
  /** Each after all that it calls within the unit. */
  private readonly definitions: string[] = [];
  private readonly defined = new Set<Routine>();

  constructor(
    readonly context: ProgramContext,
    private readonly module: Module,
    private readonly unitOf: (routine: Routine) => Unit,
  ) {}

  /** The tag keeps equal names of different modules apart. */
  private symbolOf(routine: Routine): string {
    const { name, module } = this.context.layout.placeOf(routine);
    return spellC(name) + createHash("sha256").update(`${module.path} ${name}`).digest("hex").slice(0, 6);
  }

  private head(routine: Routine, printer: CPrinter): string {
    return `${this.context.layout.placeOf(routine).exported ? "" : "static "}${printer.signature(this.symbolOf(routine))}`;
  }

  /** A routine is printed only if scalar code calls it. */
  symbolToCall(routine: Routine): string {
    const home = this.unitOf(routine);
    home.define(routine);
    if (home !== this) this.declarations.add(`${new CPrinter(routine, this).signature(this.symbolOf(routine))};`);
    return this.symbolOf(routine);
  }

  define(routine: Routine): void {
    if (this.defined.has(routine)) return;
    this.defined.add(routine);
    const printer = new CPrinter(routine, this);
    const head = this.head(routine, printer);
    this.declarations.add(`${head};`);
    this.definitions.push(printer.definition(head));
    if (routine.entry) this.definitions.push(this.entryPoint(routine));
  }

  /** The routine as vector code, which stands in its caller's unit. */
  variantOf(routine: Routine, region: LaneRegion): string {
    if (!this.variants.has(region)) {
      const symbol = `${spellC(this.context.layout.placeOf(routine).name)}lanes${this.variants.size}`;
      this.variants.set(region, symbol);
      this.definitions.push(new LanePrinter(routine, this, region).printVariant(symbol));
    }
    return this.variants.get(region)!;
  }

  vectorCode(loop: For, routine: Routine, names: Names): string[] | undefined {
    const vector = vectorLoopOf(loop);
    return typeof vector === "string"
      ? undefined
      : new LanePrinter(routine, this, vector.region, names).printLoop(loop, vector);
  }

  table(variable: Variable): string {
    return cached(this.tables, variable, () => {
      const name = `${spellC(variable.name)}table${this.tables.size}`;
      const { values, extents } = variable.table!;
      const numbers = values.map((value) => (variable.type === "int" ? value : realLiteral(value)[0]));
      this.declarations.add(`static const ${elementType(variable.type)} ${name}[] = {${numbers.join(", ")}};`);
      this.declarations.add(`static const Index ${name}shape[] = {${extents.join(", ")}};`);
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

  /** Unpacks a frame, in which slot i has `pointers[i]`, `shapes[4 i ...]` and `scalars[i]`. */
  private entryPoint(entry: Routine): string {
    const { writes } = effectsOfRoutine(entry);
    const { variables } = interfaceOf(entry);
    const [before, after]: string[][] = [[], []];
    const list = cParameters(entry).map((variable) => {
      const slot = variables.indexOf(variable);
      if (variable.array) return `pointers[${slot}], shapes + ${MAX_RANK * slot}`;
      if (!writes.has(variable)) return `scalars[${slot}]`;
      before.push(`${SCALAR_TYPES[variable.type]} value${slot} = scalars[${slot}];`);
      after.push(`scalars[${slot}] = value${slot};`);
      return `&value${slot}`;
    });
    const body = [...before, `${this.symbolOf(entry)}(${["work", ...list].join(",\n      ")});`, ...after];
    const symbol = `entry_${Buffer.from(this.context.keyOf(entry)).toString("hex")}`;
    return [`AD_ENTRY(${symbol}) {`, ...indented(body), "}"].join("\n");
  }
}

export function printC(context: ProgramContext): Map<string, string> {
  const units = new Map<Module, Unit>();
  const unitOf = (routine: Routine): Unit => {
    const { module } = context.layout.placeOf(routine);
    return cached(units, module, () => new Unit(context, module, unitOf));
  };
  for (const entry of context.layout.entries) unitOf(entry).define(entry);
  const modules = context.layout.modules.filter((module) => units.has(module));
  return new Map(modules.map((module) => [`native/${module.path}.c`, units.get(module)!.print()]));
}

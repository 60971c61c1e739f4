/** The C files of the output: one for each module, so that a change recompiles only what it touches. */
import { createHash } from "node:crypto";
import { effectsOfRoutine } from "../../analysis/effects.js";
import type { Operation, Routine, Variable } from "../../ir/nodes.js";
import { cached, union } from "../../ir/sets.js";
import type { ProgramContext } from "../context.js";
import { calleesOf, headerOf, type Module } from "../modules.js";
import { indented } from "../printer.js";
import { interfaceOf } from "../signatures.js";
import { cParameters, CPrinter, cSignature, elementType, realLiteral, SCALAR_TYPES, spellC } from "./routine.js";

const MAX_RANK = 4;

export class Unit {
  private readonly tables = new Map<Variable, string>();
  private readonly declarations: string[] = [];

  constructor(
    readonly context: ProgramContext,
    private readonly module: Module,
  ) {}

  /** The tag keeps equal names of different modules apart. */
  symbolOf(routine: Routine): string {
    const { name, module } = this.context.layout.placeOf(routine);
    return spellC(name) + createHash("sha256").update(`${module.path} ${name}`).digest("hex").slice(0, 6);
  }

  table(variable: Variable): string {
    return cached(this.tables, variable, () => {
      const name = `${spellC(variable.name)}table${this.tables.size}`;
      const { values, extents } = variable.table!;
      const numbers = values.map((value) => (variable.type === "int" ? value : realLiteral(value)[0]));
      this.declarations.push(`static const ${elementType(variable)} ${name}[] = {${numbers.join(", ")}};`);
      this.declarations.push(`static const Index ${name}shape[] = {${extents.join(", ")}};`);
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
    const { routines } = this.module;
    const { layout } = this.context;
    const functions = routines.map((routine) => new CPrinter(routine, this).print());
    const prototypes = [...union(...routines.map(calleesOf))].map((callee) => {
      let count = 0;
      const signature = cSignature(callee, this.symbolOf(callee), () => `p${count++}`).replaceAll(",\n    ", ", ");
      return `${layout.placeOf(callee).exported ? "" : "static "}${signature};`;
    });
    const entries = routines.filter(({ entry }) => entry).map((entry) => this.entryPoint(entry));
    const parts = [
      headerOf(this.module),
      '#include "runtime.h"',
      prototypes.join("\n"),
      this.declarations.join("\n"),
      ...functions,
      ...entries,
    ];
    return `${parts.filter((part) => part).join("\n\n")}\n`;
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
  return new Map(
    context.layout.modules.map((module) => [`native/${module.path}.c`, new Unit(context, module).print()]),
  );
}

/**
 * Prints a routine whose loop nests join the runtime's chain instead of running where they stand; runtime/native/chain.h
 * says why. All other statements first await what they use. Scalar derivatives live in cells, so that nests can add to
 * them later, and statements on cells alone join the chain too.
 */
import { effectsOf, effectsOfRoutine } from "../../analysis/effects.js";
import { holdsSlices, slicingOf, type Slicing, type Use } from "../../analysis/slices.js";
import { asVariable, variablesRead } from "../../ir/expressions.js";
import type { Call, Declare, For, Statement, Variable } from "../../ir/nodes.js";
import { assign, expressionsOf } from "../../ir/statements.js";
import { indented } from "../printer.js";
import { CPrinter } from "./routine.js";
import { shapeLength, sliceOf, weightOf, type Slice } from "./slices.js";
import { cParameters } from "./spelling.js";

const MODES = { read: "AD_READS", add: "AD_ADDS", write: "AD_WRITES" };

const wantsCell = ({ array, type, derivativeOf }: Variable): boolean => !array && type === "real" && !!derivativeOf;

const memberOf = ({ captured }: Slice, variable: Variable): string => `&context.v${captured.indexOf(variable)}`;

export class ChainedPrinter extends CPrinter {
  /** The address of each cell. */
  private readonly cells = new Map<Variable, string>();
  /** False inside a statement that runs at once. */
  private chaining = true;

  /** Links from before the call may change an array during it. */
  protected override readonly restrict = "";

  protected override runtime(name: string): string {
    return super.runtime(this.chaining ? `chain_${name}` : name);
  }

  protected override changedScalars(): Variable[] {
    const changed = super.changedScalars();
    for (const variable of changed.filter(wantsCell)) this.bindCell(variable, `${this.names.of(variable)}address`);
    return changed.filter((variable) => !wantsCell(variable));
  }

  private bindCell(variable: Variable, address: string): void {
    this.cells.set(variable, address);
    this.names.bind(variable, `(*${address})`);
  }

  private awaits(reads: Iterable<Variable>, writes: ReadonlySet<Variable> = new Set()): string[] {
    return [...new Set([...reads, ...writes])].flatMap((variable) => {
      const address = variable.array && !variable.table ? this.variable(variable) : this.cells.get(variable);
      return address ? [`ad_await(work, ${address}, ${MODES[writes.has(variable) ? "write" : "read"]});`] : [];
    });
  }

  private atOnce(statement: Statement): string[] {
    const { reads, writes } = effectsOf(statement);
    const awaits = this.awaits(reads, writes);
    this.chaining = false;
    const lines = super.statement(statement);
    this.chaining = true;
    return [...awaits, ...lines];
  }

  /** Calls a function of the chain with an `AdNest` of these fields. */
  private link(kind: string, slice: Slice, uses: string[], fields: string[] = []): string[] {
    const symbol = this.unit.defineSlice(slice);
    const captured = slice.captured.map((variable) => {
      if (!variable.array) return slice.cells.includes(variable) ? this.cells.get(variable) : this.variable(variable);
      return `${this.variable(variable)}, {${this.shapeOf(variable).join(", ")}}`;
    });
    const nest = [symbol, "&context", "sizeof context", ...fields, ".uses = uses", `.use_count = ${uses.length}`];
    const lines = [
      `const struct ${symbol} context = {${captured.join(", ")}};`,
      `const AdUse uses[] = {${uses.join(", ")}};`,
      `ad_chain_${kind}(work, &(AdNest){${nest.join(", ")}});`,
    ];
    return ["{", ...indented(lines), "}"];
  }

  private shapeOf(array: Variable): string[] {
    return Array.from({ length: shapeLength(array) }, (_, axis) => `${this.variable(array)}shape[${axis}]`);
  }

  private use(slice: Slice, { array, mode, reach }: Use): string {
    const rows = reach ? [reach.axis, this.integer(reach.low)[0], this.integer(reach.high)[0]] : ["AD_ANYWHERE"];
    return `{${[memberOf(slice, array), MODES[mode], ...rows].join(", ")}}`;
  }

  private nest(nest: For, slicing: Slicing): string[] {
    const { cut, uses, sums, ordered } = slicing;
    const rankOf = ({ array, mode, reach }: Use): number =>
      reach ? array.array!.rank! + Number(mode !== "read") / 2 : 0;
    const gauge = uses.reduce((largest, use) => (rankOf(use) > rankOf(largest) ? use : largest));
    const row = this.shapeOf(gauge.array).filter(
      (_, axis) => axis < gauge.array.array!.rank! && axis !== gauge.reach!.axis,
    );
    const addresses = sums.map((sum) => this.byReference(sum));
    const fields = [
      this.integer(cut.from)[0],
      this.integer(cut.limit)[0],
      row.join(" * "),
      String(weightOf([nest])),
      String(ordered),
      ...(sums.length > 0 ? [`.sums = (double *[]){${addresses.join(", ")}}`, `.sum_count = ${sums.length}`] : []),
    ];
    const byValue = [...effectsOf(nest).reads].filter((variable) => !variable.array && !sums.includes(variable));
    const slice = sliceOf(nest, this.routine, { slicing });
    const described = uses.map((use) => this.use(slice, use));
    return [...this.awaits(byValue), ...this.link("nest", slice, described, fields)];
  }

  private changesOnlyCells(statement: Statement): boolean {
    const { writes, mentions, usesTape } = effectsOf(statement);
    const isScalar = [...mentions].every(({ array }) => !array);
    return isScalar && !usesTape && writes.size > 0 && [...writes].every((variable) => this.cells.has(variable));
  }

  private onCells(statement: Statement): string[] {
    const { mentions, writes } = effectsOf(statement);
    const cells = [...mentions].filter((variable) => this.cells.has(variable));
    const slice = sliceOf(statement, this.routine, { cells });
    const uses = cells.map((cell) => `{${memberOf(slice, cell)}, ${MODES[writes.has(cell) ? "write" : "read"]}}`);
    return this.link("statement", slice, uses);
  }

  private declareCell({ variable, value, fromTape }: Declare): string[] {
    const address = this.names.declare(variable);
    this.bindCell(variable, address);
    const declaration = `double *const ${address} = ad_chain_cell(work);`;
    if (fromTape) return [declaration, `*${address} = ad_pop(work);`];
    if (!value || (value.kind === "literal" && Object.is(value.value, 0))) return [declaration];
    const definition = assign(variable, value);
    const isKnown = [...variablesRead(value)].every((input) => !this.cells.has(input));
    return [declaration, ...(isKnown ? this.atOnce(definition) : this.statement(definition))];
  }

  private chainedCall(call: Call): string[] {
    const { writes } = effectsOfRoutine(call.callee);
    const [before, after]: string[][] = [[], []];
    for (const leaf of cParameters(call.callee).filter(({ array }) => !array)) {
      const actual = call.bindings.get(leaf)!;
      const variable = asVariable(actual)!;
      if (!writes.has(leaf)) before.push(...this.awaits(variablesRead(actual)));
      else if (!wantsCell(leaf)) before.push(...this.awaits([], new Set([variable])));
      else if (!this.cells.has(variable)) after.push("ad_await_all(work);");
    }
    return [...before, this.call(call, true), ...after];
  }

  protected override loop(loop: For): string[] {
    return this.chaining ? this.scalarLoop(loop) : super.loop(loop);
  }

  protected override statement(statement: Statement): string[] {
    if (!this.chaining) return super.statement(statement);
    if (statement.kind === "declare" && wantsCell(statement.variable)) return this.declareCell(statement);
    const isOnArray = ["allocate", "release", "keep", "save", "restore"].includes(statement.kind);
    if (!isOnArray && !holdsSlices(statement)) {
      if (this.changesOnlyCells(statement)) return this.onCells(statement);
      // An arm that is not taken must not make the chain run.
      if (statement.kind !== "if") return this.atOnce(statement);
    }
    if (statement.kind === "call") return this.chainedCall(statement);
    if (statement.kind === "for") {
      const slicing = slicingOf(statement);
      if (typeof slicing !== "string") {
        const delivers = slicing.sums.some((sum) => !this.cells.has(sum)) ? ["ad_await_all(work);"] : [];
        return [...this.nest(statement, slicing), ...delivers];
      }
    }
    const awaits = this.awaits(variablesRead(...expressionsOf(statement)));
    const lines = super.statement(statement);
    // A while loop tests its condition again.
    if (statement.kind === "while") lines.splice(-1, 0, ...indented(awaits));
    return [...awaits, ...lines];
  }
}

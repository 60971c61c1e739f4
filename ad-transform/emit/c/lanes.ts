/**
 * Prints statements that run for several iterations at once. A branch or loop that only some lanes take runs under
 * a mask. Inner loops keep one counter for all lanes, so that the two sweeps of an adjoint use the tape in step.
 */
import { effectsOf, effectsOfRoutine } from "../../analysis/effects.js";
import type { VectorLoop } from "../../analysis/lanes.js";
import {
  asVariable,
  forEachNode,
  hasCostlyOperation,
  reference,
  serialOf,
  splitOffset,
  typeOf,
} from "../../ir/expressions.js";
import type { Call, Declare, Expression, For, If, Reference, Span, Statement, Variable } from "../../ir/nodes.js";
import { expressionsOf, incrementOf, someStatement } from "../../ir/statements.js";
import { atom, indented, infix } from "../printer.js";
import { gatheredRows } from "./gathers.js";
import { LaneExpressionPrinter, mayFault } from "./lane-expressions.js";
import { heldElements } from "./registers.js";
import { weightOf } from "./slices.js";
import { cParameters } from "./spelling.js";

/** In nodes of code. A larger loop gains too little from a copy without masks to be worth compiling twice. */
const LARGEST_PEELED = 100;

export class LanePrinter extends LaneExpressionPrinter {
  /** The mask under which each local was declared. An assignment under that same mask need not spare other lanes. */
  private readonly homes = new Map<Variable, string>();
  /** The register that collects each gathered addition. */
  private readonly collectors = new Map<Reference, string>();
  private orderedSums: Variable[] = [];

  /** Whether the loops around finish the rows of one plane before they go on to the next. */
  private sweepsPlanes = false;

  /** Of a routine that is called from vector code. */
  variantSignature(symbol: string): string {
    this.active = { mask: this.names.fresh("active"), occupied: true };
    return this.signature(symbol, [`Mask ${this.active.mask}`]);
  }

  printLoop(loop: For, { sums, orderedSums }: VectorLoop, sweepsPlanes: boolean): string[] {
    const { names } = this;
    this.orderedSums = orderedSums;
    this.sweepsPlanes = sweepsPlanes;
    return names.within(() => {
      const fresh = (name: string): string => names.fresh(name);
      const [first, limit, left, mask, begun] = ["first", "limit", "left", "active", "begun"].map(fresh);
      const bounds = `const Index ${first} = ${this.integer(loop.from)[0]}, ${limit} = ${this.integer(loop.limit)[0]};`;
      const totals = sums.map((sum) => [names.of(sum), names.bind(sum, names.fresh(`${sum.name}Lanes`))]);
      const counter = names.declare(loop.counter);
      this.loopMask = mask;
      const gathers = this.gathers(loop, left, begun);
      const held = this.hold(loop, mask);
      const body = [
        `const Mask ${mask} = ${begun} & mask_of_first(${left});`,
        ...gathers.start,
        ...held.loads,
        ...this.under(mask, true, () => this.block(loop.body)),
        ...held.stores,
        ...gathers.finish,
        `${begun} = mask_of(true);`,
      ];
      const macro = weightOf(loop.body) <= LARGEST_PEELED ? "FOR_EACH_VECTOR_PEELED" : "FOR_EACH_VECTOR";
      const lines = [
        ...totals.map(([, lanes]) => `Lanes ${lanes} = lanes_of(0);`),
        ...gathers.carries,
        `Index ${counter} = lanes_start(${first}, ${limit});`,
        `Mask ${begun} = ~mask_of_first(${first} - ${counter}) & mask_of(true);`,
        ...[`${macro}(${counter}, ${limit}, ${gathers.reach}, ${left},`, ...indented(body), ")"],
        ...totals.map(([total, lanes]) => `${total} += lanes_sum(${lanes});`),
      ];
      return ["{", ...indented([bounds, `if (${first} < ${limit}) {`, ...indented(lines), "}"]), "}"];
    });
  }

  private hold(loop: For, mask: string): Record<"loads" | "stores", string[]> {
    const code = { loads: [] as string[], stores: [] as string[] };
    for (const element of heldElements(loop)) {
      const { form, place } = this.address(element);
      if (form !== "row") continue;
      const register = this.names.fresh(`${element.variable.name}Here`);
      code.loads.push(...this.prefetches([element]), `Lanes ${register} = lanes_load_leading(${place}, ${mask});`);
      code.stores.push(`lanes_store_row(${place}, ${register}, ${mask});`);
      this.registers.set(element.variable, register);
      this.homes.set(element.variable, mask);
    }
    return code;
  }

  /** The loop runs on for `reach` elements, with no lane at work, to store what is still being carried east. */
  private gathers(
    loop: For,
    left: string,
    begun: string,
  ): Record<"carries" | "start" | "finish", string[]> & { reach: number } {
    const code = { carries: [] as string[], start: [] as string[], finish: [] as string[], reach: 0 };
    for (const { first, targets, guarded } of gatheredRows(loop)) {
      const collectors = targets.map((elements) => {
        const name = this.names.fresh(`${first.variable.name}Sum`);
        for (const element of elements) this.collectors.set(element, name);
        code.start.push(`Lanes ${name} = lanes_of(-0.0);`);
        // Lanes past the loop's ends collect rubbish, which is cleared once.
        if (elements.length > 0) code.finish.push(`${name} = lanes_blend(${this.loopMask}, ${name}, lanes_of(-0.0));`);
        return name;
      });
      const total = collectors.reduceRight((east, collector) => {
        const carry = this.names.fresh("carry");
        code.carries.push(`Lanes ${carry} = lanes_of(0);`);
        return `${collector} + lanes_shift(${east}, &${carry})`;
      });
      const reach = targets.length - 1;
      code.reach = Math.max(code.reach, reach);
      const place = `${this.variable(first.variable)} + (${this.flatIndex(first)})`;
      code.finish.push(
        `lanes_add_${guarded ? "nonzero" : "row"}(${place}, ${total}, ${begun} & mask_of_first(${left} + ${reach}));`,
      );
    }
    return code;
  }

  protected override typeOfVariable(variable: Variable): string {
    if (this.region.spreadOfVariable(variable) !== "varying") return super.typeOfVariable(variable);
    return variable.type === "bool" ? "Mask" : "Lanes";
  }

  private value(variable: Variable, expression: Expression): string {
    if (this.region.spreadOfVariable(variable) !== "varying") return this.as(variable.type, expression)[0];
    return (variable.type === "bool" ? this.mask(expression) : this.lanes(expression))[0];
  }

  private static popped({ type }: Variable): string {
    return type === "bool" ? "mask_pop(work)" : "lanes_pop(work)";
  }

  protected override initialValue({ variable, value, fromTape }: Declare): string {
    this.homes.set(variable, this.active.mask);
    return fromTape
      ? LanePrinter.popped(variable)
      : this.value(variable, value ?? { kind: "literal", value: variable.type === "bool" ? false : 0 });
  }

  /** `value` is printed already. */
  private store(target: Reference, value: string): string {
    const { variable } = target;
    if (!variable.array) return this.update(variable, this.names.of(variable), value);
    const { form, place } = this.address(target);
    if (form === "own") return this.update(variable, place, value);
    const suffix = variable.type === "int" && form !== "own_scattered" ? "_int" : "";
    return `lanes_store_${form}${suffix}(${place}, ${value}, ${this.active.mask});`;
  }

  private add(target: Reference, amount: Expression): string {
    const { variable } = target;
    const { mask } = this.active;
    const collector = this.collectors.get(target);
    if (collector) {
      const [sum] = this.plus(atom(collector), amount);
      return `${collector} = ${mask === this.loopMask ? sum : `lanes_blend(${mask}, ${sum}, ${collector})`};`;
    }
    const { form, place } = variable.array ? this.address(target) : { form: "own", place: this.names.of(variable) };
    if (this.orderedSums.includes(variable))
      return `${place} = lanes_add_in_order(${place}, ${this.lanes(amount)[0]}, ${mask});`;
    if (form === "own") return this.update(variable, place, this.plus(atom(place), amount)[0]);
    const [value] = this.lanes(amount);
    return form === "shared"
      ? `if (lanes_any(${mask})) ${place} += lanes_sum(lanes_blend(${mask}, ${value}, lanes_of(0)));`
      : `lanes_add_${form}(${place}, ${value}, ${mask});`;
  }

  /** Of a variable that has a copy in each lane. */
  private update(variable: Variable, place: string, value: string): string {
    const { mask } = this.active;
    if (this.homes.get(variable) === mask) return `${place} = ${value};`;
    return `${place} = ${variable.type === "bool" ? "mask" : "lanes"}_blend(${mask}, ${value}, ${place});`;
  }

  /** Cheap arms run even for no lane, since a mispredicted branch would cost more. */
  private mustBeGuarded(block: Statement[]): boolean {
    const isUnsafe = (statement: Statement): boolean => {
      const [target] = statement.kind === "declare" ? [statement.variable] : effectsOf(statement).writes;
      const isMasked = target && this.region.spreadOfVariable(target) === "varying" ? !target.array : target?.array;
      return !isMasked && expressionsOf(statement).some(mayFault);
    };
    return someStatement(block, (statement) => {
      if (statement.kind === "comment") return false;
      if (!["declare", "assign", "if"].includes(statement.kind) || effectsOf(statement).usesTape) return true;
      const expressions = expressionsOf(statement);
      return (
        expressions.some(hasCostlyOperation) ||
        (statement.kind === "if" ? expressions.some(mayFault) : isUnsafe(statement))
      );
    });
  }

  private maskedBranch({ condition, then, otherwise, retraces }: If): string[] {
    return this.names.within(() => {
      const outer = this.active.mask;
      const test = infix("&", atom(outer), this.mask(condition))[0];
      const [holds, fails] = [this.names.fresh("holds"), this.names.fresh("fails")];
      const arms = [[holds, then] as const, [fails, otherwise] as const].filter(([, arm]) => arm.length > 0);
      // Both arms may use the tape, so a backward sweep takes them in the opposite order.
      const code = (retraces ? arms.reverse() : arms).flatMap(([mask, arm]) => {
        const guarded = this.mustBeGuarded(arm);
        return [
          guarded ? `if (lanes_any(${mask})) {` : "{",
          ...indented(this.under(mask, guarded, () => this.block(arm))),
          "}",
        ];
      });
      return ["{", ...indented([`const Mask ${holds} = ${test}, ${fails} = ${outer} & ~${holds};`, ...code]), "}"];
    });
  }

  /** Runs over all counts that any lane has, each time with the lanes that have it. */
  private maskedLoop({ counter, from, limit, step, body }: For): string[] {
    return this.names.within(() => {
      const outer = this.active.mask;
      const values = [from, limit].map((bound) => this.lanes(bound)[0]);
      const [first, end, some, last, mask] = ["first", "limit", "some", "last", "within"].map((name) =>
        this.names.fresh(name),
      );
      const name = this.names.declare(counter);
      const [reached, before, outset, finish] =
        step > 0 ? ["GE", "LT", "least", "greatest"] : ["LE", "GT", "greatest", "least"];
      const inside = `${some} & lanes_compare(lanes_of(${name}), ${first}, LANES_${reached}) & lanes_compare(lanes_of(${name}), ${end}, LANES_${before})`;
      const control = step > 0 ? `${name} < ${last}; ${name}++` : `${name} > ${last}; ${name}--`;
      const lines = [
        `const Lanes ${first} = ${values[0]}, ${end} = ${values[1]};`,
        `const Mask ${some} = ${outer} & lanes_compare(${first}, ${end}, LANES_${before});`,
        `for (Index ${name} = lanes_${outset}(${first}, ${some}), ${last} = lanes_${finish}(${end}, ${some}); ${control}) {`,
        ...indented([
          `const Mask ${mask} = ${inside};`,
          `if (!lanes_any(${mask})) continue;`,
          ...this.under(mask, true, () => this.block(body)),
        ]),
        "}",
      ];
      return ["{", ...indented(lines), "}"];
    });
  }

  private maskedWhile(condition: Expression, body: Statement[]): string[] {
    return this.names.within(() => {
      const [outer, mask] = [this.active.mask, this.names.fresh("going")];
      return this.under(mask, true, () => [
        `for (Mask ${mask} = ${outer}; lanes_any(${mask} &= ${this.mask(condition)[0]});) {`,
        ...indented(this.block(body)),
        "}",
      ]);
    });
  }

  private laneCall(call: Call): string {
    const region = this.region.calleeOf(call);
    const { writes } = effectsOfRoutine(call.callee);
    const list = cParameters(call.callee).map((leaf) => {
      const actual = call.bindings.get(leaf)!;
      if (leaf.array || writes.has(leaf)) return this.byReference(asVariable(actual)!);
      if (region.spreadOfVariable(leaf) !== "varying") return this.as(leaf.type, actual)[0];
      return (leaf.type === "bool" ? this.mask(actual) : this.lanes(actual))[0];
    });
    return `${this.unit.variantOf(call.callee, region)}(${["work", this.active.mask, ...list].join(", ")});`;
  }

  /** A box that holds every lane's. */
  protected override boxEdges({ start, end }: Span): string[] {
    const edge = (value: Expression, side: string): string =>
      this.region.isUniform(value)
        ? this.integer(value)[0]
        : `lanes_${side}(${this.lanes(value)[0]}, ${this.active.mask})`;
    return [edge(start, "least"), edge(end, "greatest")];
  }

  protected override loop(loop: For): string[] {
    const isUniform = this.region.isUniform(loop.from) && this.region.isUniform(loop.limit);
    return isUniform ? this.scalarLoop(loop) : this.maskedLoop(loop);
  }

  /** A work array is still in the cache, unless it was kept for a backward sweep. */
  private mayBeCold(array: Variable): boolean {
    const { family, prefix } = this.routine;
    return this.unit.outside.has(array) || (family === "A" && !prefix && !array.derivativeOf);
  }

  /** Asks for the elements of each field that the loops around will come to soon: in the next plane, or the next row. */
  private prefetches(expressions: Expression[]): string[] {
    const northmost = new Map<Variable, Reference>();
    const offsetOf = ({ subscripts }: Reference): number => splitOffset(subscripts[1])[1];
    for (const expression of expressions) {
      forEachNode(expression, (node) => {
        if (node.kind !== "reference" || node.subscripts.length !== 3 || node.subscripts.some(mayFault)) return;
        if (!this.mayBeCold(node.variable)) return;
        if (offsetOf(node) >= offsetOf(northmost.get(node.variable) ?? node)) northmost.set(node.variable, node);
      });
    }
    return [...northmost.values()].flatMap((element) => {
      const key = `fetched ${serialOf(element.variable)}`;
      const { form, place } = this.address(element);
      if (form !== "row" || offsetOf(element) <= Number(this.names.find(key) ?? -Infinity)) return [];
      this.names.bind(key, String(offsetOf(element)));
      const [[plane], [row]] = this.stridesOf(element);
      return [`lanes_prefetch(${place} + ${this.sweepsPlanes ? plane : row});`];
    });
  }

  protected override statement(statement: Statement, rest?: Statement[]): string[] {
    const isPlain = statement.kind === "declare" || statement.kind === "assign";
    return [...(isPlain ? this.prefetches(expressionsOf(statement)) : []), ...this.laneStatement(statement, rest)];
  }

  private laneStatement(statement: Statement, rest?: Statement[]): string[] {
    const { region } = this;
    switch (statement.kind) {
      case "allocate":
        this.homes.set(statement.variable, this.active.mask);
        break;
      case "assign": {
        const { target, value } = statement;
        if (!target.variable.array && region.isUniform(reference(target.variable))) break;
        const increment = target.variable.type === "real" ? incrementOf(statement) : undefined;
        if (increment) return [this.add(target, increment)];
        return [this.store(target, (typeOf(value) === "bool" ? this.mask(value) : this.lanes(value))[0])];
      }
      case "if":
        if (!region.isUniform(statement.condition)) return this.maskedBranch(statement);
        break;
      case "while":
        if (!region.isUniform(statement.condition)) return this.maskedWhile(statement.condition, statement.body);
        break;
      case "call":
        return [this.laneCall(statement)];
      case "push": {
        const { value } = statement;
        return [
          typeOf(value) === "bool"
            ? `mask_push(work, ${this.mask(value)[0]});`
            : `lanes_push(work, ${this.lanes(value)[0]});`,
        ];
      }
      case "pop":
        return [this.store(statement.target, LanePrinter.popped(statement.target.variable))];
    }
    return super.statement(statement, rest);
  }
}

/** What the TypeScript and C printers share: scopes, precedence, and the lowering of subscripts to flat ones. */
import { mutatedIn } from "../analysis/effects.js";
import { forEachNode, keyOf, serialOf, shifted, splitOffset, ZERO } from "../ir/expressions.js";
import type { Expression, For, Reference, Routine, Statement, Variable } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import { blocksOf, expressionsOf } from "../ir/statements.js";
import { sourceOf, type Names } from "./names.js";

/** Printed code, and how tightly it binds. */
export type Code = [text: string, precedence: number];

export const ATOM = 20;
export const UNARY = 14;
const BINARY_LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["===", "!==", "==", "!="],
  ["<", "<=", ">", ">="],
  ["<<", ">>", ">>>"],
  ["+", "-"],
  ["*", "/", "%"],
];
const PRECEDENCE = new Map(BINARY_LEVELS.flatMap((level, index) => level.map((operator) => [operator, index + 2])));

export const atom = (text: string): Code => [text, ATOM];
export const wrapped = ([text, precedence]: Code, least: number): string => (precedence < least ? `(${text})` : text);
export const applied = (name: string, operands: Code[]): Code =>
  atom(`${name}(${operands.map(([text]) => text).join(", ")})`);
export const prefixed = (operator: string, operand: Code): Code => [operator + wrapped(operand, UNARY + 1), UNARY];
export const conditional = ([test, a, b]: Code[]): Code => [
  `${wrapped(test, 2)} ? ${wrapped(a, 2)} : ${wrapped(b, 1)}`,
  1,
];

export function infix(operator: string, left: Code, right: Code): Code {
  const level = PRECEDENCE.get(operator)!;
  return [`${wrapped(left, level)} ${operator} ${wrapped(right, level + 1)}`, level];
}

export function numberCode(value: number): Code {
  return value < 0 || Object.is(value, -0) ? [`-${-value}`, UNARY] : atom(String(value));
}

export const indented = (lines: string[]): string[] => lines.map((line) => (line ? `  ${line}` : line));

const STRIDE_NAMES = ["Volume", "Plane", "Row"];

/** The array elements in a statement, inner blocks included. */
const elementsIn: (statement: Statement) => Reference[] = memoized((statement: Statement) => {
  const found: Reference[] = [];
  for (const expression of expressionsOf(statement)) {
    forEachNode(expression, (node) => node.kind === "reference" && node.subscripts.length > 0 && found.push(node));
  }
  return found.concat(blocksOf(statement).flat().flatMap(elementsIn));
});

const stridesKey = (array: Variable): string => `strides ${serialOf(sourceOf(array))}`;
const leadingCores = ({ subscripts }: Reference): Expression[] =>
  subscripts.slice(0, -1).map((subscript) => splitOffset(subscript)[0] ?? ZERO);

/** Equal for neighbouring rows, in an array and its derivative. */
const rowKey = (element: Reference): string =>
  `row ${serialOf(sourceOf(element.variable))} ${leadingCores(element).map(keyOf)}`;

const mutatedInRoutine = memoized((routine: Routine) => mutatedIn(routine.body));

export abstract class Printer {
  protected readonly mutated: Set<Variable>;

  constructor(
    protected readonly routine: Routine,
    protected readonly names: Names,
  ) {
    this.mutated = mutatedInRoutine(routine);
  }

  /** Whether the start of a row gets a name outside the loop along it. A C compiler sees that for itself. */
  protected abstract readonly namesRows: boolean;
  /** An expression in integer arithmetic. */
  protected abstract integer(expression: Expression): Code;
  /** Makes an array ready to be subscripted. `strides` are names for all but its last, unless they exist already. */
  protected abstract open(array: Variable, strides: string[]): string[];
  /** `rest` holds what follows in the block; a printer that merges the next statement into this one removes it. */
  protected abstract statement(statement: Statement, rest: Statement[]): string[];

  protected block(block: Statement[]): string[] {
    return this.names.within(() => this.statements(block));
  }

  protected statements(block: Statement[]): string[] {
    const lines = block.flatMap((statement) => this.indexDeclarations(statement));
    const rest = block.toReversed();
    for (let statement = rest.pop(); statement; statement = rest.pop()) {
      const subject = statement.kind === "declare" && !statement.value && !statement.fromTape ? rest.at(-1) : statement;
      for (const line of [...(subject ? this.indexDeclarations(subject) : []), ...this.statement(statement, rest)])
        lines.push(line);
    }
    return lines;
  }

  /** Opens each array, and names the start of each row, as early as can be. */
  private indexDeclarations(statement: Statement): string[] {
    const { names } = this;
    const lines: string[] = [];
    const isSettled = (core: Expression): boolean =>
      core.kind === "literal" ||
      (core.kind === "reference" &&
        !core.variable.array &&
        !this.mutated.has(core.variable) &&
        !!names.find(core.variable));
    for (const element of elementsIn(statement)) {
      const { variable, subscripts } = element;
      if (variable.table || !names.find(variable)) continue;
      if (!names.find(`opened ${serialOf(variable)}`)) {
        names.bind(`opened ${serialOf(variable)}`, "yes");
        const wanted =
          subscripts.length === 1 || names.find(stridesKey(variable)) ? [] : STRIDE_NAMES.slice(1 - subscripts.length);
        const strides = wanted.map((stride) => names.fresh(this.stemOf(variable) + stride));
        if (strides.length > 0) names.bind(stridesKey(variable), strides.join());
        lines.push(...this.open(variable, strides));
      }
      const cores = leadingCores(element);
      const isWorthNaming = this.namesRows && statement.kind === "for" && cores.some((core) => core.kind !== "literal");
      if (!isWorthNaming || !cores.every(isSettled) || names.find(rowKey(element))) continue;
      const start = this.flatIndex({ ...element, subscripts: [...cores, ZERO] });
      lines.push(`const ${names.bind(rowKey(element), names.fresh(`${this.stemOf(variable)}At`))} = ${start};`);
    }
    return lines;
  }

  /** What the names of an array's strides and rows begin with. */
  protected stemOf(array: Variable): string {
    return this.names.stemOf(array);
  }

  protected stridesOf({ variable, subscripts }: Reference): Code[] {
    const { table } = variable;
    if (subscripts.length === 1) return [];
    if (!table) return this.names.find(stridesKey(variable))!.split(",").map(atom);
    return subscripts.slice(1).map((_, axis) => numberCode(table.extents.slice(axis + 1).reduce((a, b) => a * b)));
  }

  protected flatIndex(element: Reference): string {
    const strides = this.stridesOf(element);
    const row = strides.length > 0 ? this.names.find(rowKey(element)) : undefined;
    let sum: Code | undefined = row === undefined ? undefined : atom(row);
    const axes = [...element.subscripts.entries()];
    // As in `uAt + (x + 1) + uRow`, so that neighbours share all their additions but the last.
    if (row !== undefined) axes.unshift(axes.pop()!);
    for (const [axis, subscript] of axes) {
      const [core, offset] = splitOffset(subscript);
      const whole = core && (row === undefined || axis === strides.length);
      if (!whole && offset === 0) continue;
      const steps = whole ? this.integer(subscript) : numberCode(sum ? Math.abs(offset) : offset);
      const term = !strides[axis] ? steps : steps[0] === "1" ? strides[axis] : infix("*", steps, strides[axis]);
      if (sum && row === undefined && whole && !strides[axis])
        sum = [`${sum[0]} + ${wrapped(term, PRECEDENCE.get("+")!)}`, sum[1]];
      else sum = sum ? infix(!whole && offset < 0 ? "-" : "+", sum, term) : term;
    }
    return sum?.[0] ?? "0";
  }

  /** The test and the step of a counted loop. */
  protected loopControl({ limit, step }: For, counter: string): string {
    const [core, offset] = splitOffset(limit);
    const inclusive = step < 0 ? offset < 0 : core !== undefined && offset === 1;
    const bound = inclusive ? shifted(limit, -Math.sign(step)) : limit;
    const test = infix((step > 0 ? "<" : ">") + (inclusive ? "=" : ""), atom(counter), this.integer(bound));
    const sign = step > 0 ? "+" : "-";
    return `${test[0]}; ${counter}${Math.abs(step) === 1 ? sign + sign : ` ${sign}= ${Math.abs(step)}`}`;
  }

  protected branches(condition: string, then: Statement[], otherwise: Statement[]): string[] {
    const lines = [`if (${condition}) {`, ...indented(this.block(then))];
    if (otherwise.length === 0) return [...lines, "}"];
    const rest = this.block(otherwise);
    const chains = otherwise.length === 1 && otherwise[0].kind === "if" && rest[0].startsWith("if (");
    return chains ? [...lines, `} else ${rest[0]}`, ...rest.slice(1)] : [...lines, "} else {", ...indented(rest), "}"];
  }
}

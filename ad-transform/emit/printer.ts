/** What the TypeScript and C printers share: scopes, precedence, and the lowering of subscripts to flat ones. */
import { mutatedIn } from "../analysis/effects.js";
import { forEachNode, keyOf, readsAny, serialOf, shifted, splitOffset, variablesRead } from "../ir/expressions.js";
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

/** The elements of arrays of rank 2 or more in a statement, inner blocks included. */
const elementsIn: (statement: Statement) => Reference[] = memoized((statement: Statement) => {
  const found: Reference[] = [];
  for (const expression of expressionsOf(statement)) {
    forEachNode(expression, (node) => node.kind === "reference" && node.subscripts.length > 1 && found.push(node));
  }
  return found.concat(blocksOf(statement).flat().flatMap(elementsIn));
});

const stridesKey = (array: Variable): string => `strides ${serialOf(sourceOf(array))}`;

/** Equal for the neighbours of one point, in an array and its derivative. */
function pointKey({ variable, subscripts }: Reference): string {
  const cores = subscripts.map((subscript) => splitOffset(subscript)[0]);
  return `point ${serialOf(sourceOf(variable))} ${cores.map((core) => core && keyOf(core))}`;
}

const mutatedInRoutine = memoized((routine: Routine) => mutatedIn(routine.body));

const pointUses = memoized((routine: Routine) => {
  const uses = new Map<string, number>();
  for (const key of routine.body.flatMap(elementsIn).map(pointKey)) uses.set(key, (uses.get(key) ?? 0) + 1);
  return uses;
});

export abstract class Printer {
  protected readonly mutated: Set<Variable>;

  constructor(
    protected readonly routine: Routine,
    protected readonly names: Names,
  ) {
    this.mutated = mutatedInRoutine(routine);
  }

  /** Whether a point that is used more than once gets a name. A C compiler sees that for itself. */
  protected abstract readonly namesPoints: boolean;
  /** An expression in integer arithmetic. */
  protected abstract integer(expression: Expression): Code;
  /** Declares all strides of an array but the last, which is 1. */
  protected abstract declareStrides(array: Variable, names: string[]): string[];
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

  /** Names the strides of each array, and the flat index of each point that is used more than once, as early as can be. */
  private indexDeclarations(statement: Statement): string[] {
    const { names } = this;
    const lines: string[] = [];
    for (const element of elementsIn(statement)) {
      const { variable, subscripts } = element;
      if (variable.table || names.find(variable) === undefined) continue;
      if (names.find(stridesKey(variable)) === undefined) {
        const strides = STRIDE_NAMES.slice(1 - subscripts.length).map((stride) =>
          names.fresh(names.stemOf(variable) + stride),
        );
        names.bind(stridesKey(variable), strides.join());
        lines.push(...this.declareStrides(variable, strides));
      }
      const key = pointKey(element);
      if (!this.namesPoints || names.find(key) !== undefined || pointUses(this.routine).get(key)! < 2) continue;
      const isSettled = (input: Variable): boolean =>
        !input.array && !this.mutated.has(input) && names.find(input) !== undefined;
      const isPlain = (subscript: Expression): boolean => splitOffset(subscript)[0]?.kind !== "operation";
      if (
        !subscripts.every(isPlain) ||
        ![...variablesRead(...subscripts)].every(isSettled) ||
        !readsAny(subscripts.at(-1)!, () => true)
      )
        continue;
      const point = {
        ...element,
        subscripts: subscripts.map((each) => splitOffset(each)[0] ?? { kind: "literal", value: 0 }),
      } as Reference;
      const value = this.flatIndex(point);
      lines.push(`const ${names.bind(key, names.fresh(`${names.stemOf(variable)}At`))} = ${value};`);
    }
    return lines;
  }

  protected stridesOf({ variable, subscripts }: Reference): Code[] {
    const { table } = variable;
    if (subscripts.length === 1) return [];
    if (!table) return this.names.find(stridesKey(variable))!.split(",").map(atom);
    return subscripts.slice(1).map((_, axis) => numberCode(table.extents.slice(axis + 1).reduce((a, b) => a * b)));
  }

  protected flatIndex(element: Reference): string {
    const strides = this.stridesOf(element);
    const point = element.subscripts.length > 1 ? this.names.find(pointKey(element)) : undefined;
    let sum: Code | undefined = point === undefined ? undefined : atom(point);
    for (const [axis, subscript] of element.subscripts.entries()) {
      const [core, offset] = splitOffset(subscript);
      const whole = core && point === undefined;
      if (!whole && offset === 0) continue;
      const steps = whole ? this.integer(subscript) : numberCode(sum ? Math.abs(offset) : offset);
      const term = !strides[axis] ? steps : steps[0] === "1" ? strides[axis] : infix("*", steps, strides[axis]);
      if (sum && whole && !strides[axis]) sum = [`${sum[0]} + ${wrapped(term, PRECEDENCE.get("+")!)}`, sum[1]];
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

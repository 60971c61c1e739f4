/** Collects the statements of one routine, and keeps the source's order of evaluation. */
import type { ts } from "ts-morph";
import { effectsOfBlock } from "../analysis/effects.js";
import { abandon } from "../diagnostics.js";
import { apply, operation, readsAny, reference, temporary, typeOf } from "../ir/expressions.js";
import type { Expression, Label, Statement, Variable } from "../ir/nodes.js";
import type { ScalarType } from "../ir/shapes.js";
import { branch, declare } from "../ir/statements.js";
import { LIMITS } from "./limits.js";
import type { Lowering } from "./lowering.js";
import { refuseAt, siteOf } from "./sites.js";
import { isNewList, mapFields, scalar, type Value } from "./values.js";

export interface JumpTarget {
  /** The source's labels on this loop or block. */
  names: string[];
  kind: "loop" | "switch" | "block";
  leave: Label;
  next?: Label;
  /** A loop over names, whose body is written out once for each. */
  unrolled?: boolean;
}

/** Expressions and statements hold one another, so the code for each kind reaches its parts through the builder. */
interface Descent {
  expression(builder: Builder, node: ts.Expression): Value;
  statements(builder: Builder, nodes: readonly ts.Statement[]): void;
}

/** Integers are inferred later, so a number starts as a real. */
export const storageType = (value: Expression): ScalarType => (typeOf(value) === "bool" ? "bool" : "real");

export class Builder {
  scope = new Map<ts.Symbol, Value>();
  jumpTargets: JumpTarget[] = [];
  lowerReturn: (value: Value, node: ts.Node) => void = () => {};
  inModuleConstant = false;
  /** Work arrays that have so far only the name of a field, and the records that may hold some. */
  readonly unnamed = new Set<Variable | Value>();
  private statements: Statement[] = [];
  private count = 0;

  constructor(
    readonly program: Lowering,
    private readonly owner: ts.Node,
    private readonly descent: Descent,
  ) {}

  lower(node: ts.Expression): Value {
    return this.descent.expression(this, node);
  }

  lowerStatements(nodes: readonly ts.Statement[]): void {
    this.descent.statements(this, nodes);
  }

  emit(...statements: Statement[]): void {
    for (const statement of statements) this.statements.push(statement);
    this.spend(statements.length);
  }

  /** Counts work that repetition can multiply, so that no source takes exponential time. */
  spend(statements: number): void {
    this.count += statements;
    if (this.count <= LIMITS.statements) return;
    refuseAt(this.owner, `the function grows to more than ${LIMITS.statements} statements`, "Split it up.");
  }

  /** Runs `work`, and returns what it emits instead of emitting it. */
  capture<T>(work: () => T): [Statement[], T] {
    const outer = this.statements;
    const inner = (this.statements = []);
    try {
      return [inner, work()];
    } finally {
      this.statements = outer;
    }
  }

  block(work: () => void): Statement[] {
    return this.capture(work)[0];
  }

  /**
   * The value of a condition that is settled in this copy of an unrolled loop's body. Code that it rules out must not
   * be lowered, since it may ask for a field that exists only under another name.
   */
  settled(condition: Expression): boolean | undefined {
    return condition.kind === "literal" && this.isUnrolling ? Boolean(condition.value) : undefined;
  }

  /** Whether this copy of an unrolled loop's body has just jumped past the rest of the block. */
  get hasJumped(): boolean {
    return this.statements.at(-1)?.kind === "exit" && this.isUnrolling;
  }

  private get isUnrolling(): boolean {
    return this.jumpTargets.some(({ unrolled }) => unrolled);
  }

  branch(condition: Expression, then: () => void, otherwise = (): void => {}): void {
    const holds = this.settled(condition);
    if (holds === undefined) this.emit(branch(condition, this.block(then), this.block(otherwise)));
    else if (holds) then();
    else otherwise();
  }

  /** Fixes the value as it is now. */
  hold(name: string, value: Expression): Expression {
    if (value.kind === "literal") return value;
    const variable = temporary(name, typeOf(value));
    this.emit(declare(variable, value));
    return reference(variable);
  }

  variable(name: string, value: Expression, node: ts.Node): Variable {
    const variable: Variable = { name, type: storageType(value) };
    this.emit({ ...declare(variable, value), site: siteOf(node) });
    return variable;
  }

  whole(value: Expression, node: ts.Node): Expression {
    return operation("whole", [value], siteOf(node));
  }

  /** The value as a variable of the given type stores it. */
  converted(value: Expression, target: Variable, node: ts.Node): Expression {
    if ((typeOf(value) === "bool") !== (target.type === "bool")) {
      refuseAt(node, `${target.name} cannot hold both numbers and booleans`, "Give each kind a variable of its own.");
    }
    if (target.type !== "int" || typeOf(value) === "int") return value;
    return target.array ? apply("|", value, { kind: "literal", value: 0 }) : this.whole(value, node);
  }

  /** Evaluates from left to right. An operand is held if a call in a later one overwrites what it reads. */
  inOrder(operands: (() => Value)[]): Value[] {
    const attempts = operands.map((operand) => this.program.faults.attempt(() => this.capture(operand)));
    const parts = attempts.map((part) => part ?? abandon());
    const lastWriter = new Map<Variable, number>();
    parts.forEach(([statements], index) => {
      if (index === 0 || statements.length === 0) return;
      for (const variable of effectsOfBlock(statements).writes) lastWriter.set(variable, index);
    });
    return parts.map(([statements, value], index) => {
      for (const statement of statements) this.statements.push(statement);
      return lastWriter.size > 0 ? this.shielded(value, (variable) => (lastWriter.get(variable) ?? 0) > index) : value;
    });
  }

  private shielded(value: Value, isOverwritten: (variable: Variable) => boolean): Value {
    if (isNewList(value)) return mapFields(value, (item) => this.shielded(item, isOverwritten));
    const threatened = value.kind === "scalar" && readsAny(value.expression, isOverwritten);
    return threatened ? scalar(this.hold("operand", value.expression)) : value;
  }
}

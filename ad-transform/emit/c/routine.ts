/** Prints one routine as a C function. Arithmetic is JavaScript's: integers are used only where they are exact. */
import { effectsOfRoutine } from "../../analysis/effects.js";
import { isFilledFirst } from "../../analysis/overwriting.js";
import { asVariable, constantValue, operandOf, someNode, typeOf } from "../../ir/expressions.js";
import type {
  Allocate,
  Assign,
  Call,
  Declare,
  Expression,
  For,
  Operation,
  Routine,
  Span,
  Statement,
  Variable,
} from "../../ir/nodes.js";
import { isComparison, keepsIntegers } from "../../ir/operators.js";
import type { ScalarType } from "../../ir/shapes.js";
import { incrementOf } from "../../ir/statements.js";
import { Names } from "../names.js";
import {
  applied,
  atom,
  conditional,
  indented,
  infix,
  numberCode,
  prefixed,
  Printer,
  UNARY,
  wrapped,
  type Code,
} from "../printer.js";
import { cParameters, elementType, realLiteral, SCALAR_TYPES, scalarFunction, smallPower, spellC } from "./spelling.js";
import type { UnitScope } from "./unit-scope.js";

export class CPrinter extends Printer {
  protected override readonly namesRows = false;
  protected readonly restrict: string = "restrict ";

  constructor(
    routine: Routine,
    protected readonly unit: UnitScope,
    names = new Names(routine.basicState ?? new Set(), spellC, () => false),
  ) {
    super(routine, names);
  }

  /** The type of a scalar, or of an array's elements. */
  protected typeOfVariable({ type, array }: Variable): string {
    return array ? elementType(type) : SCALAR_TYPES[type];
  }

  /** An array comes with its shape, and a scalar that changes comes by address. */
  signature(symbol: string, leading: string[] = []): string {
    const { writes } = effectsOfRoutine(this.routine);
    const parameters = cParameters(this.routine).map((variable) => {
      const [name, type] = [this.names.declare(variable), this.typeOfVariable(variable)];
      if (!variable.array) return `${type} ${writes.has(variable) ? `*${name}address` : name}`;
      return `${writes.has(variable) ? "" : "const "}${type} *${this.restrict}${name}, const Index *${name}shape`;
    });
    return `void ${symbol}(${["Work *work", ...leading, ...parameters].join(",\n    ")})`;
  }

  /** To follow `signature`, which names the parameters. */
  definition(head: string): string {
    const { routine, names } = this;
    const changed = this.changedScalars();
    const body = [
      ...changed.map(
        (variable) => `${this.typeOfVariable(variable)} ${names.of(variable)} = *${names.of(variable)}address;`,
      ),
      ...this.statements(routine.body),
      ...changed.map((variable) => `*${names.of(variable)}address = ${names.of(variable)};`),
    ];
    return [`${head} {`, ...indented(body), "}"].join("\n");
  }

  /** The parameters that are copied from their addresses, and back at the end. */
  protected changedScalars(): Variable[] {
    const { writes } = effectsOfRoutine(this.routine);
    return cParameters(this.routine).filter((variable) => !variable.array && writes.has(variable));
  }

  /** The runtime's function for work arrays or saved values. */
  protected runtime(name: string): string {
    return `ad_${name}`;
  }

  protected override open(array: Variable, names: string[]): string[] {
    if (names.length === 0) return [];
    const shape = `${this.variable(array)}shape`;
    if (names.length === 2) return [`const Index ${names[0]} = ${shape}[AD_PLANE], ${names[1]} = ${shape}[AD_ROW];`];
    const strides = names.map(
      (name, axis) => `${name} = ${shape}[${axis + 1}]${names[axis + 1] ? ` * ${names[axis + 1]}` : ""}`,
    );
    return [`const Index ${strides.reverse().join(", ")};`];
  }

  protected variable(variable: Variable): string {
    return variable.table ? this.unit.table(variable) : this.names.of(variable);
  }

  /** A variable, an element or an extent, in whatever type it has. */
  private stored(expression: Exclude<Expression, Operation | { kind: "literal" }>): Code {
    const name = this.variable(expression.variable);
    if (expression.kind === "extent") return atom(`${name}shape[${expression.axis}]`);
    return atom(expression.subscripts.length === 0 ? name : `${name}[${this.flatIndex(expression)}]`);
  }

  protected as(type: ScalarType, expression: Expression): Code {
    return type === "real"
      ? this.real(expression)
      : type === "int"
        ? this.integer(expression)
        : this.boolean(expression);
  }

  private trap(node: Operation, operands: Code[]): Code {
    return applied(`ad_${node.operator}`, [atom("work"), ...operands, atom(this.unit.siteText(node))]);
  }

  protected override integer(expression: Expression): Code {
    const converted = (): Code => applied("ad_index", [this.real(expression)]);
    if (typeOf(expression) !== "int") return converted();
    if (expression.kind === "literal") return numberCode((expression.value as number) + 0);
    if (expression.kind !== "operation") {
      const isNarrow = expression.kind === "reference" && expression.variable.array;
      return isNarrow ? prefixed("(Index)", this.stored(expression)) : this.stored(expression);
    }
    const { operator, operands } = expression;
    const all = (): Code[] => operands.map((operand) => this.integer(operand));
    switch (operator) {
      case "+":
      case "-":
      case "*":
        return constantValue(expression) === undefined ? infix(operator, ...(all() as [Code, Code])) : converted();
      case "negate":
        return prefixed("-", all()[0]);
      case "min":
      case "max":
        return all().reduce((a, b) => applied(`ad_index_${operator}`, [a, b]));
      case "abs":
        return applied("ad_index_abs", all());
      case "select":
        return conditional([this.boolean(operands[0]), this.integer(operands[1]), this.integer(operands[2])]);
      case "checkpointStride":
        return applied("ad_checkpointStride", all());
      case "inRange":
        return this.trap(expression, all());
      default:
        return converted();
    }
  }

  protected real(expression: Expression): Code {
    const constant = constantValue(expression);
    if (constant !== undefined) return realLiteral(constant as number);
    if (expression.kind === "literal") throw new Error("A literal has a constant value");
    if (expression.kind !== "operation") {
      return typeOf(expression) === "real" ? this.stored(expression) : prefixed("(double)", this.stored(expression));
    }
    const { operator, operands } = expression;
    if (operator === "select")
      return conditional([this.boolean(operands[0]), this.real(operands[1]), this.real(operands[2])]);
    if (operator === "checkpointStride" || operator === "inRange")
      return prefixed("(double)", this.integer(expression));
    const codes = operands.map((operand) => this.real(operand));
    if (["+", "-", "*", "/"].includes(operator)) return infix(operator, codes[0], codes[1]);
    if (operator === "negate") return prefixed("-", codes[0]);
    if (operator === "whole" || operator === "notNaN") return this.trap(expression, codes);
    const power = operator === "**" && smallPower(constantValue(operands[1]));
    if (power) return applied(power, [codes[0]]);
    const name = scalarFunction(operator, codes.length);
    return codes.length === 1 ? applied(name, codes) : codes.reduce((a, b) => applied(name, [a, b]));
  }

  protected boolean(expression: Expression): Code {
    if (expression.kind === "literal") return atom(String(expression.value));
    if (expression.kind !== "operation") return this.stored(expression);
    const { operator, operands } = expression;
    if (isComparison(operator)) {
      const type = typeOf(operands[0]) === "bool" ? "bool" : operands.every(isSmallInteger) ? "int" : "real";
      const [a, b] = operands.map((operand) =>
        type === "bool" ? atom(wrapped(this.boolean(operand), UNARY)) : this.as(type, operand),
      );
      return infix(operator.slice(0, 2), a, b);
    }
    if (operator === "isNaN" || operator === "isFinite")
      return applied(operator.toLowerCase(), [this.real(operands[0])]);
    const codes = operands.map((operand) => this.boolean(operand));
    return operator === "!"
      ? prefixed("!", codes[0])
      : operator === "select"
        ? conditional(codes)
        : infix(operator, codes[0], codes[1]);
  }

  private assignment(statement: Assign): string {
    const { variable } = statement.target;
    const target = this.stored(statement.target)[0];
    const increment = incrementOf(statement);
    const decrement = operandOf(increment, "negate");
    const operator = decrement ? "-=" : increment ? "+=" : "=";
    return `${target} ${operator} ${this.as(variable.type, decrement ?? increment ?? statement.value)[0]};`;
  }

  private allocation(statement: Allocate, following: Statement[]): string[] {
    const { variable, extents, fromTape } = statement;
    const shape = extents.map((each) => this.integer(each)[0]).join(", ");
    const [name, type] = [this.names.declare(variable), this.typeOfVariable(variable)];
    const memory = fromTape
      ? `${this.runtime("take_back")}(work)`
      : extents.length === 1
        ? `ad_vector(work, ${name}shape[0], sizeof(${type}), ${!isFilledFirst(statement, following)})`
        : `${this.runtime("allocate")}(work, ${name}shape, ${extents.length}, sizeof(${type}))`;
    const initial = extents.length === 3 ? `AD_WORK_SHAPE(${shape})` : `{${shape}}`;
    return [`const Index ${name}shape[] = ${initial};`, `${type} *${name} = ${memory};`];
  }

  protected byReference(variable: Variable): string {
    const name = this.variable(variable);
    return variable.array ? `${name}, ${name}shape` : `&${name}`;
  }

  protected call({ callee, bindings }: Call, chained = false): string {
    const { writes } = effectsOfRoutine(callee);
    const list = cParameters(callee).map((leaf) => {
      const actual = bindings.get(leaf)!;
      return leaf.array || writes.has(leaf) ? this.byReference(asVariable(actual)!) : this.as(leaf.type, actual)[0];
    });
    return `${this.unit.symbolToCall(callee, chained)}(${["work", ...list].join(", ")});`;
  }

  protected initialValue({ variable, value, fromTape }: Declare): string {
    return fromTape ? "ad_pop(work)" : value ? this.as(variable.type, value)[0] : "0";
  }

  protected boxEdges({ start, end }: Span): string[] {
    return [start, end].map((edge) => this.integer(edge)[0]);
  }

  protected loop(loop: For): string[] {
    return this.unit.vectorCode(loop, this.routine, this.names) ?? this.scalarLoop(loop);
  }

  protected scalarLoop(loop: For): string[] {
    return this.names.within(() => {
      const from = this.integer(loop.from)[0];
      const counter = this.names.declare(loop.counter);
      return [
        `for (Index ${counter} = ${from}; ${this.loopControl(loop, counter)}) {`,
        ...indented(this.block(loop.body)),
        "}",
      ];
    });
  }

  protected override statement(statement: Statement, rest: Statement[] = []): string[] {
    switch (statement.kind) {
      case "comment":
        return [];
      case "declare": {
        const { variable, value } = statement;
        const initial = this.initialValue(statement);
        const qualifier = value && !this.mutated.has(variable) ? "const " : "";
        return [`${qualifier}${this.typeOfVariable(variable)} ${this.names.declare(variable)} = ${initial};`];
      }
      case "assign":
        return [this.assignment(statement)];
      case "allocate":
        return this.allocation(statement, rest.toReversed());
      case "keep":
        return [`ad_keep(work, ${this.variable(statement.variable)});`];
      case "release":
      case "restore":
        return [`${this.runtime(statement.kind)}(work, ${this.variable(statement.variable)});`];
      case "if":
        return this.branches(this.boolean(statement.condition)[0], statement.then, statement.otherwise);
      case "while":
        return [`while (${this.boolean(statement.condition)[0]}) {`, ...indented(this.block(statement.body)), "}"];
      case "for":
        return this.loop(statement);
      case "call":
        return [this.call(statement)];
      case "push":
        return [`ad_push(work, ${this.as(typeOf(statement.value) === "bool" ? "bool" : "real", statement.value)[0]});`];
      case "pop":
        return [`${this.stored(statement.target)[0]} = ad_pop(work);`];
      case "save": {
        const { variable } = statement;
        const name = this.variable(variable);
        const array = `work, ${name}, ${name}shape, ${variable.array!.rank}, sizeof *${name}`;
        const box = statement.box.flatMap((span) => this.boxEdges(span));
        return [
          `${this.runtime("save")}(${array}, ${box.length > 0 ? `(const Index[]){${box.join(", ")}}` : "NULL"});`,
        ];
      }
      case "region":
      case "exit":
        throw new Error("Exits must be removed before code is printed");
    }
  }
}

/** Sums of integer variables compare the same as integers and as doubles; products and rounded reals may not. */
function isSmallInteger(expression: Expression): boolean {
  const mayBeHuge = (node: Expression): boolean =>
    node.kind === "operation" && (!keepsIntegers(node.operator) || node.operator === "*" || node.operator === "%");
  return typeOf(expression) === "int" && !someNode(expression, mayBeHuge);
}

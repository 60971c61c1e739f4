/** Prints one routine as a TypeScript function. */
import { effectsOf, effectsOfRoutine } from "../../analysis/effects.js";
import { asVariable, forEachNode, keyOf, operandOf, serialOf, typeOf } from "../../ir/expressions.js";
import type {
  Allocate,
  Assign,
  Call,
  Declare,
  Expression,
  Operation,
  Parameter,
  Routine,
  Statement,
  Variable,
} from "../../ir/nodes.js";
import { isMathFunction, isRuntimeFunction } from "../../ir/operators.js";
import { cached } from "../../ir/sets.js";
import type { Shape } from "../../ir/shapes.js";
import { expressionsOf, forEachStatement, incrementOf } from "../../ir/statements.js";
import { distinctEndings } from "../../ir/naming.js";
import { Names, sourceOf } from "../names.js";
import {
  applied,
  atom,
  ATOM,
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
import { passedParameters, returnedParameters } from "../signatures.js";
import type { ProgramContext } from "../context.js";
import { isStandIn } from "./locals/elements.js";
import { withElementsInLocals } from "./locals/index.js";
import { endingFor } from "./locals/naming.js";
import { spellTypeScript, type ModuleScope } from "./module-scope.js";
import { assemble, recordText, type Origin } from "./records.js";
import { leafType, pathText, propertyName, type TypeTable } from "./types.js";

const commentLines = (text: string): string[] => text.split("\n").map((line) => `// ${line}`.trimEnd());

function docLines(doc: string | undefined): string[] {
  const lines = doc?.replaceAll("*/", "* /").split("\n") ?? [];
  return lines.length > 1
    ? ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"]
    : lines.map((line) => `/** ${line} */`);
}

const dataKey = (array: Variable): string => `data ${serialOf(array)}`;

export class TypeScriptPrinter extends Printer {
  protected override readonly namesRows = true;
  private readonly shortNames = new Map<Variable, string>();
  private readonly origins = new Map<Variable, Origin>();
  /** How often each scalar is assigned, a declaration without a value aside. */
  private readonly assignments = new Map<Variable, number>();
  private readonly constants = new Set<string>();
  private readonly counters = new Set<Variable>();

  /** `original` is the routine by which the layout knows this one. */
  constructor(
    private readonly original: Routine,
    private readonly scope: ModuleScope,
    private readonly types: TypeTable,
    private readonly context: ProgramContext,
  ) {
    const routine = { ...original, body: withElementsInLocals(original) };
    super(routine, new Names(routine.basicState ?? new Set(), spellTypeScript, scope.isReserved));
    forEachStatement(routine.body, (statement) => {
      if (statement.kind === "for") this.counters.add(statement.counter);
      if ("body" in statement || statement.kind === "if") return;
      for (const variable of effectsOf(statement).writes)
        this.assignments.set(variable, (this.assignments.get(variable) ?? 0) + 1);
    });
  }

  print(): string {
    const { routine, original, scope, names } = this;
    const [passed, returned] = [passedParameters(routine), returnedParameters(routine)];
    const parameterNames = passed.map((parameter) => this.declareParameter(parameter));
    const results = returned.filter(({ role }) => role === "result").flatMap(({ leaves }) => leaves);
    const body = [
      ...(routine.entry ? [this.argumentCheck()] : []),
      ...this.unpackFields(),
      ...results.map(({ variable }) => this.declaration({ kind: "declare", variable })),
      ...this.statements(routine.body),
    ];
    const bundle = (parts: string[]): string => (parts.length === 1 ? parts[0] : `[${parts.join(", ")}]`);
    if (returned.length > 0)
      body.push(`return ${bundle(returned.map((each) => this.pattern(each, (leaf) => names.of(leaf))))};`);
    const list = passed.map(({ shape }, index) => `${parameterNames[index]}: ${this.type(shape)}`).join(", ");
    const type = returned.length === 0 ? "void" : bundle(returned.map(({ shape }) => this.type(shape)));
    const head = `${scope.layout.placeOf(original).exported ? "export " : ""}function ${scope.nameOf(original)}(${list}): ${type} {`;
    return [...docLines(routine.doc), head, ...indented([...scope.declarationsOf(this.constants), ...body]), "}"].join(
      "\n",
    );
  }

  private type(shape: Shape): string {
    return this.types.typeOf(shape, this.scope.typeNames);
  }

  private declareParameter(parameter: Parameter): string {
    const { shape, leaves } = parameter;
    const keepsItsName = shape.kind === "leaf" && parameter.name.startsWith(leaves[0].variable.name);
    const name = keepsItsName ? this.names.declare(leaves[0].variable) : this.names.fresh(parameter.name);
    for (const { path, variable } of leaves) {
      this.names.bind(variable, pathText(name, path));
      this.origins.set(variable, { parameter, name, path });
    }
    return name;
  }

  private argumentCheck(): string {
    const { scope, original: routine } = this;
    const given = `${pathText("signatures", [this.context.keyOf(routine)])}, arguments`;
    const check = `${scope.runtime("checkArguments")}(${given})`;
    const takesViews = routine.parameters.some(({ leaves }) =>
      leaves.some(({ variable }) => variable.array?.container === "ndarray"),
    );
    return takesViews
      ? `if (!${check}) return ${scope.runtime("throughCopies")}(${scope.nameOf(routine)}, ${given});`
      : `${check};`;
  }

  /** Gives short names to the fields that the routine itself uses. A scalar that changes stays in its record. */
  private unpackFields(): string[] {
    const direct = new Set<Variable>();
    forEachStatement(this.routine.body, (statement) => {
      if (statement.kind === "call") return;
      for (const each of expressionsOf(statement))
        forEachNode(each, (node) => "variable" in node && direct.add(node.variable));
    });
    const { writes } = effectsOfRoutine(this.original);
    const records = new Map<string, string[]>();
    const fields = [...this.origins].filter(([variable, { path }]) => path.length > 0 && direct.has(variable));
    const sources = [...new Set(fields.map(([variable]) => sourceOf(variable)))];
    distinctEndings(sources.map(({ name, path }) => path ?? [name])).forEach((name, index) =>
      this.shortNames.set(sources[index], name),
    );
    for (const [variable, { name, path }] of fields) {
      if (variable.array ? variable.array.container === "ndarray" : writes.has(variable)) continue;
      const [field, local] = [path.at(-1)!, this.names.declare(variable, this.stemOf(variable))];
      cached(records, pathText(name, path.slice(0, -1)), () => []).push(
        field === local ? field : `${propertyName(field)}: ${local}`,
      );
    }
    return [...records].map(([record, fields]) => `const { ${fields.join(", ")} } = ${record};`);
  }

  /** A result as a value or as a destructuring pattern. A leaf for which `text` gives nothing is left out. */
  private pattern({ shape, leaves }: Parameter, text: (leaf: Variable) => string | undefined, absent = "0"): string {
    const build = (part: Shape, path: string[]): string | undefined => {
      if (part.kind === "leaf") {
        const leaf = leaves.find((each) => String(each.path) === String(path));
        return leaf ? text(leaf.variable) : absent || undefined;
      }
      const fields = [...part.fields].map(([name, field]) => [name, build(field, [...path, name])]);
      if (absent) this.scope.noteRecord(part, [...part.fields.keys()]);
      return recordText(
        part,
        fields.filter((field): field is [string, string] => field[1] !== undefined),
      );
    };
    return build(shape, []) ?? "";
  }

  protected override integer(expression: Expression): Code {
    return this.code(expression);
  }

  protected override stemOf(array: Variable): string {
    return this.shortNames.get(sourceOf(array)) ?? super.stemOf(array);
  }

  /** The elements of a record's ndarray go by the field's name, and those of any other by its name and `Data`. */
  protected override open(array: Variable, strides: string[]): string[] {
    if (array.array!.container === "typed") return [];
    const { names } = this;
    const view = names.of(array);
    const isField = !!this.origins.get(array)?.path.length;
    const data = names.bind(
      dataKey(array),
      isField ? names.declare(array, this.stemOf(array)) : names.fresh(`${view}Data`),
    );
    names.bind(array, view);
    const lines = [`const ${data} = ${view}.data;`];
    if (strides.length === 1) lines.push(`const ${strides[0]} = ${view}.stride[0];`);
    // An array pattern would run an iterator, which is slow to run and slower to optimise.
    if (strides.length > 1)
      lines.push(`const { ${strides.map((name, axis) => `${axis}: ${name}`).join(", ")} } = ${view}.stride;`);
    return lines;
  }

  private variable(variable: Variable): string {
    return variable.table ? this.scope.table(variable) : this.names.of(variable);
  }

  private text(expression: Expression): string {
    return this.code(expression)[0];
  }

  private code(expression: Expression): Code {
    if (expression.kind === "operation") return this.operation(expression);
    if (expression.kind === "literal") {
      const name = this.scope.literal(expression);
      if (name) this.constants.add(name);
      return name || typeof expression.value === "boolean"
        ? atom(name ?? String(expression.value))
        : numberCode(expression.value);
    }
    const name = this.variable(expression.variable);
    const isField = expression.variable.array?.container === "ndarray";
    if (expression.kind === "extent") return atom(isField ? `${name}.shape[${expression.axis}]` : `${name}.length`);
    return atom(
      expression.subscripts.length === 0
        ? name
        : `${isField ? this.names.find(dataKey(expression.variable)) : name}[${this.flatIndex(expression)}]`,
    );
  }

  private operation(node: Operation): Code {
    const { operator } = node;
    const operands = node.operands.map((operand) => this.code(operand));
    if (isMathFunction(operator)) return applied(`Math.${operator}`, operands);
    if (isRuntimeFunction(operator)) {
      const site = this.context.siteLabel(node);
      return applied(this.scope.runtime(operator), site ? [...operands, atom(JSON.stringify(site))] : operands);
    }
    switch (operator) {
      case "negate":
        return prefixed("-", operands[0]);
      case "!":
        return prefixed("!", operands[0]);
      case "select":
        return conditional(operands);
      case "**":
        return [`${wrapped(operands[0], ATOM)} ** ${wrapped(operands[1], UNARY)}`, UNARY - 1];
      case "isNaN":
      case "isFinite":
        return applied(`Number.${operator}`, operands);
      default:
        return infix(operator, operands[0], operands[1]);
    }
  }

  private declareScalar(variable: Variable): string {
    const { names } = this;
    if (!isStandIn(variable)) return names.declare(variable);
    const array = variable.element.variable;
    const stem = (this.origins.get(array)?.path.length && names.find(dataKey(array))) || this.variable(array);
    return names.bind(variable, names.fresh(stem + endingFor(variable, this.counters)));
  }

  private declaration({ variable, value, fromTape }: Declare): string {
    const initial = fromTape
      ? this.popped(variable)
      : value
        ? this.text(value)
        : variable.type === "bool"
          ? "false"
          : "0";
    const keyword = (value || fromTape) && !this.mutated.has(variable) ? "const" : "let";
    // An annotation keeps the type checker from narrowing a literal, and then calling a comparison impossible.
    const narrows = keyword === "const" && value && (value.kind === "literal" || operandOf(value, "select"));
    return `${keyword} ${this.declareScalar(variable)}${narrows ? `: ${leafType(variable)}` : ""} = ${initial};`;
  }

  private assignment(statement: Assign): string {
    const { target, value } = statement;
    const increment = incrementOf(statement);
    const decrement = operandOf(increment, "negate");
    if (increment) return `${this.text(target)} ${decrement ? "-" : "+"}= ${this.text(decrement ?? increment)};`;
    if (
      value.kind === "operation" &&
      ["*", "/"].includes(value.operator) &&
      keyOf(value.operands[0]) === keyOf(target)
    ) {
      return `${this.text(target)} ${value.operator}= ${this.text(value.operands[1])};`;
    }
    return `${this.text(target)} = ${this.text(value)};`;
  }

  private allocation({ variable, extents, fromTape }: Allocate): string {
    const type = leafType(variable);
    if (fromTape && variable.array!.container === "ndarray") this.scope.typeNames.add(type);
    const maker = { Float64Array: "reals", Int32Array: "integers", Field: "field", IntegerField: "integerField" }[type];
    const value = fromTape
      ? `${this.scope.runtime("tape")}.takeBack<${type}>()`
      : `${this.scope.runtime("arena")}.${maker}(${extents.map((each) => this.text(each)).join(", ")})`;
    return `const ${this.names.declare(variable)} = ${value};`;
  }

  private popped({ type }: Variable): string {
    return `${this.scope.runtime("tape")}.${type === "bool" ? "popFlag" : "pop"}()`;
  }

  /** `fresh` is a variable that the call's result declares. */
  private call({ callee, bindings }: Call, fresh?: Variable): string[] {
    const { writes } = effectsOfRoutine(callee);
    const [before, after]: string[][] = [[], []];
    const list = passedParameters(callee).map(({ name, shape, leaves }) => {
      const bound = leaves
        .filter(({ variable }) => bindings.has(variable))
        .map((leaf) => ({ ...leaf, actual: bindings.get(leaf.variable)! }));
      const { text, complete, copied } = assemble(
        shape,
        bound,
        this.origins,
        (actual) => this.text(actual),
        this.scope.noteRecord,
      );
      const value = complete ? text : `${text} as ${text.includes('"0"') ? "never" : this.type(shape)}`;
      const changed = copied.filter(({ variable }) => !variable.array && writes.has(variable));
      if (changed.length === 0) return value;
      const record = this.names.fresh(name);
      before.push(`const ${record}: ${this.type(shape)} = ${value};`);
      for (const { actual, path } of changed) after.push(`${this.text(actual)} = ${pathText(record, path)};`);
      return record;
    });
    const invocation = `${this.scope.nameOf(callee)}(${list.join(", ")})`;
    if (fresh) {
      const keyword = this.assignments.get(fresh) === 1 ? "const" : "let";
      return [...before, `${keyword} ${this.names.declare(fresh)} = ${invocation};`, ...after];
    }
    const place = (leaf: Variable): string | undefined =>
      bindings.has(leaf) ? this.text(bindings.get(leaf)!) : undefined;
    const targets = returnedParameters(callee).map((each) => this.pattern(each, place, ""));
    const target = targets.length > 1 ? `[${targets.join(", ")}]` : targets[0];
    return [...before, target ? `(${target} = ${invocation});` : `${invocation};`, ...after];
  }

  /** `let a; a = f()` reads better as one statement. */
  private mergedDeclaration({ variable, value, fromTape }: Declare, rest: Statement[]): string[] | undefined {
    const next = value || fromTape ? undefined : rest.at(-1);
    const [only, ...others] = next?.kind === "call" ? returnedParameters(next.callee) : [];
    if (next?.kind !== "call" || only?.role !== "result" || only.shape.kind !== "leaf" || others.length > 0)
      return undefined;
    if (asVariable(next.bindings.get(only.leaves[0].variable)) !== variable) return undefined;
    rest.pop();
    return this.call(next, variable);
  }

  protected override statement(statement: Statement, rest: Statement[]): string[] {
    const tape = (): string => this.scope.runtime("tape");
    switch (statement.kind) {
      case "comment":
        return commentLines(statement.text);
      case "declare":
        return this.mergedDeclaration(statement, rest) ?? [this.declaration(statement)];
      case "assign":
        return [this.assignment(statement)];
      case "allocate":
        return [this.allocation(statement)];
      case "release": {
        const arrays = [statement];
        while (rest.at(-1)?.kind === "release") arrays.push(rest.pop() as typeof statement);
        return [
          `${this.scope.runtime("arena")}.release(${arrays.map(({ variable }) => this.variable(variable)).join(", ")});`,
        ];
      }
      case "if":
        return this.branches(this.text(statement.condition), statement.then, statement.otherwise);
      case "while":
        return [`while (${this.text(statement.condition)}) {`, ...indented(this.block(statement.body)), "}"];
      case "for":
        return this.names.within(() => {
          const from = this.text(statement.from);
          const counter = this.names.declare(statement.counter);
          return [
            `for (let ${counter} = ${from}; ${this.loopControl(statement, counter)}) {`,
            ...indented(this.block(statement.body)),
            "}",
          ];
        });
      case "call":
        return this.call(statement);
      case "push":
        return [
          `${tape()}.${typeOf(statement.value) === "bool" ? "pushFlag" : "push"}(${this.text(statement.value)});`,
        ];
      case "pop":
        return [`${this.text(statement.target)} = ${this.popped(statement.target.variable)};`];
      case "save": {
        const spans = statement.box.map(({ start, end }) => `, [${this.text(start)}, ${this.text(end)}]`);
        return [`${tape()}.save(${this.variable(statement.variable)}${spans.join("")});`];
      }
      case "restore":
      case "keep":
        return [`${tape()}.${statement.kind}(${this.variable(statement.variable)});`];
      case "region":
      case "exit":
        throw new Error("Exits must be removed before code is printed");
    }
  }
}

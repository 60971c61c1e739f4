/** Lowers calls: of Math, of the kernel library, of arrays' methods and of the user's functions. */
import { ts } from "ts-morph";
import { callOf, effectsOfRoutine } from "../analysis/effects.js";
import { abandon } from "../diagnostics.js";
import { apply, literal, ONE, operation, plus, reference, ZERO } from "../ir/expressions.js";
import type { Expression, Parameter, Routine, Variable } from "../ir/nodes.js";
import { isMathFunction } from "../ir/operators.js";
import { declare } from "../ir/statements.js";
import {
  allocate,
  arrayFromList,
  extentsFrom,
  lowerMethod,
  lowerNdarray,
  ndarrayElement,
  requireRank,
  store,
  TYPED_ARRAYS,
  typedArrayFrom,
} from "./arrays.js";
import type { Builder } from "./builder.js";
import { asNumber, lower, lowerAll, lowerNumbers } from "./expressions.js";
import { defaultArguments, expandInPlace, type SourceFunction } from "./functions.js";
import { keptAsTuple } from "./patterns.js";
import { refuseAt, siteOf, unwrap } from "./sources.js";
import {
  cellOf,
  describeValue,
  isNewList,
  listOf,
  numberOf,
  scalar,
  scalarOf,
  valueAt,
  valueFromLeaves,
  valueOfVariable,
  type Value,
} from "./values.js";

export function lowerCall(builder: Builder, node: ts.CallExpression): Value {
  const { program } = builder;
  const callee = unwrap(node.expression);
  const builtIn = program.sources.builtInName(callee);
  if (builtIn) return lowerBuiltIn(builder, builtIn, node);
  const target = program.functionNamed(callee);
  if (target) return callFunction(builder, target, node);
  if (ts.isPropertyAccessExpression(callee)) {
    return lowerMethod(builder, lower(builder, callee.expression), callee.name.text, node);
  }
  lower(builder, callee);
  return refuseAt(
    callee,
    "this is not a function that the compiler can see",
    "Call a function declared at the top of a module.",
  );
}

function lowerMath(builder: Builder, name: string, node: ts.CallExpression): Expression {
  const operator = name === "pow" ? "**" : name;
  if (operator !== "**" && !isMathFunction(operator)) {
    refuseAt(
      node,
      `Math.${name} is not a function of its arguments`,
      "Compute the values outside, and pass them in as Const.",
    );
  }
  const operands = lowerNumbers(builder, node.arguments);
  const site = siteOf(node);
  if (operator === "min" || operator === "max") {
    if (operands.length === 0) return literal(Math[operator]());
    return operands.reduce((a, b) => operation(operator, [a, b], site));
  }
  if (operator === "hypot") return operands.length === 0 ? ZERO : operation(operator, operands, site);
  requireCount(node, ["**", "atan2", "imul"].includes(operator) ? 2 : 1);
  return operation(operator, operands, site);
}

function requireCount(node: ts.CallExpression, count: number): void {
  if (node.arguments.length === count) return;
  const name = node.expression.getText();
  refuseAt(node, `${name} takes ${count} argument${count === 1 ? "" : "s"}`, "Pass one value for each parameter.");
}

function lowerBuiltIn(builder: Builder, name: string, node: ts.CallExpression): Value {
  const [owner, member] = name.split(".");
  const only = (): Value => (requireCount(node, 1), lower(builder, node.arguments[0]));
  if (owner === "Math" && member) return scalar(lowerMath(builder, member, node));
  const elementType = TYPED_ARRAYS.get(owner);
  if (elementType && member === "from") return typedArrayFrom(builder, elementType, only(), node);
  if (elementType && member === "of") {
    return typedArrayFrom(builder, elementType, listOf(lowerAll(builder, node.arguments)), node);
  }
  switch (name) {
    case "stopGradient":
      return scalar(operation("stopGradient", [numberOf(only(), node)], siteOf(node)));
    case "isNaN":
    case "isFinite":
    case "Number.isNaN":
    case "Number.isFinite":
      return scalar(apply(name.endsWith("NaN") ? "isNaN" : "isFinite", numberOf(only(), node)));
    case "Number.isInteger": {
      const value = builder.hold("tested", numberOf(only(), node));
      return scalar(apply("===", apply("%", value, ONE), ZERO));
    }
    case "Number":
      return scalar(asNumber(scalarOf(only(), node)));
    case "Object.freeze":
      return only();
    case "ndarray":
      return lowerNdarray(builder, node);
    case "zeros": {
      const [first] = node.arguments;
      const spread = node.arguments.length === 1 && ts.isSpreadElement(first) && lower(builder, first.expression);
      const extents = (spread && extentsFrom(spread, node)) || lowerNumbers(builder, node.arguments);
      return allocate(builder, "real", { container: "ndarray" }, extents, node);
    }
    case "add": {
      const [array, ...rest] = lowerAll(builder, node.arguments);
      const element = ndarrayElement(builder, array ?? { kind: "nothing" }, rest.slice(0, -1), node);
      store(builder, element, plus(element, numberOf(rest.at(-1)!, node)), node);
      return { kind: "nothing" };
    }
    case "checkpointed":
      return refuseAt(
        node,
        "checkpointed() stands outside a loop",
        "Write `for (const step of checkpointed(count, bytes))`.",
      );
    case "withSlopes":
    case "withAdjoint":
      return refuseAt(
        node,
        `${name}() stands inside a function`,
        `Write \`const f = ${name}(...)\` at the top of the module.`,
      );
    default:
      return refuseAt(node, `${name} is not in the subset`, "Use Math, or write a function of your own in the subset.");
  }
}

function callFunction(builder: Builder, target: SourceFunction, node: ts.CallExpression): Value {
  const { program } = builder;
  const given = program.faults.attempt(() => lowerAll(builder, node.arguments));
  // The callee's faults are listed even if the arguments have their own.
  const routine = program.buildsArrays(target) ? undefined : program.routineOf(target, node);
  if (!given) abandon();
  if (given.length > target.node.parameters.length) requireCount(node, target.node.parameters.length);
  const values = defaultArguments(builder, target, given, node);
  return routine ? invoke(builder, routine, values, node) : expandInPlace(builder, target, values, node);
}

/** Emits the call, and gives its result. */
export function invoke(builder: Builder, callee: Routine, values: Value[], node: ts.Node): Value {
  const bindings = new Map<Variable, Expression>();
  let result: Value = { kind: "nothing" };
  const written = writtenBy(callee, values);
  callee.parameters.forEach((parameter, index) => {
    if (parameter.role === "result") {
      result = receive(builder, parameter, bindings);
      return;
    }
    const at = (ts.isCallExpression(node) && node.arguments[index]) || node;
    const given = values[index];
    const isTuple = given && isNewList(given) && parameter.shape.kind === "record";
    const value = isTuple ? keptAsTuple(builder, parameter.name, given, at) : given;
    for (const { path, variable } of parameter.leaves) {
      const name = [parameter.name, ...path].join(".");
      bindings.set(
        variable,
        argumentFor(
          builder,
          { callee, leaf: variable, name, inRecord: path.length > 0, written },
          valueAt(value, path),
          at,
        ),
      );
    }
  });
  builder.emit({ ...callOf(callee, bindings), site: siteOf(node) });
  return result;
}

function writtenBy(callee: Routine, values: Value[]): Set<Variable | undefined> {
  const { writes } = effectsOfRoutine(callee);
  const changed = callee.parameters.flatMap(({ leaves }, index) =>
    leaves.filter(({ variable }) => writes.has(variable)).map(({ path }) => valueAt(values[index], path)),
  );
  return new Set(changed.map((value) => value && (value.kind === "array" ? value.variable : cellOf(value))));
}

function receive(builder: Builder, { leaves, shape }: Parameter, bindings: Map<Variable, Expression>): Value {
  const value = valueFromLeaves(
    leaves.map(({ path, variable }) => {
      const place: Variable = { name: variable.name, type: variable.type, temporary: true };
      builder.emit(declare(place));
      bindings.set(variable, reference(place));
      return { path, value: valueOfVariable(place, path.length > 0) };
    }),
  );
  return value.kind === "record" ? { ...value, fresh: true, list: shape.kind === "record" && shape.tuple } : value;
}

interface Slot {
  callee: Routine;
  leaf: Variable;
  name: string;
  inRecord: boolean;
  /** The caller's variables that the call changes. */
  written: ReadonlySet<Variable | undefined>;
}

function argumentFor(builder: Builder, slot: Slot, given: Value | undefined, node: ts.Node): Expression {
  const { callee, leaf, name } = slot;
  const { writes, mentions } = effectsOfRoutine(callee);
  if (!mentions.has(leaf)) {
    const rank = leaf.array?.rank;
    if (rank && given?.kind === "array") requireRank(given.variable, rank, node);
    return ZERO;
  }
  const mismatch = (): never =>
    refuseAt(
      node,
      `${callee.name} cannot take ${describeValue(given)} as ${name}`,
      "Pass a value of the declared type.",
    );
  const constant = (): never =>
    refuseAt(
      node,
      `${callee.name} changes ${name}, which is a module's constant here`,
      "Pass a copy made inside the function.",
    );
  if (leaf.array) {
    const value = given && isNewList(given) ? arrayFromList(builder, given, leaf.type, node) : given;
    if (value?.kind !== "array" || value.row) return mismatch();
    const { variable } = value;
    if (variable.type !== leaf.type || variable.array!.container !== leaf.array.container) mismatch();
    if (leaf.array.rank) requireRank(variable, leaf.array.rank, node);
    if (variable.table && writes.has(leaf)) constant();
    return reference(variable);
  }
  if (given?.kind !== "scalar") return mismatch();
  const cell = slot.inRecord ? cellOf(given) : undefined;
  if (cell && writes.has(leaf)) {
    if (cell.type === leaf.type) return reference(cell);
    refuseAt(
      node,
      `${callee.name} changes ${name}, whose type differs here`,
      "Declare the record with the same type in both.",
    );
  }
  if (cell?.type === leaf.type) return reference(cell);
  const source = given.expression.kind === "reference" ? given.expression.variable : undefined;
  const isItem = slot.inRecord && source?.array && !source.table;
  if (isItem && (writes.has(leaf) || slot.written.has(source))) {
    refuseAt(
      node,
      `${callee.name} changes a list that it takes as the tuple ${name}`,
      "Use a record, or a Float64Array.",
    );
  }
  if (cell && slot.written.has(cell)) {
    refuseAt(node, `${callee.name} changes ${name} under another name and type`, "Declare one type for the field.");
  }
  if (writes.has(leaf)) constant();
  const value = builder.converted(given.expression, leaf, node);
  if (value.kind === "literal") return value;
  const copy: Variable = { name: leaf.name, type: leaf.type, temporary: true };
  builder.emit(declare(copy, value));
  return reference(copy);
}

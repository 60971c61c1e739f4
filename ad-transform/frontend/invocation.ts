/** Binds the values at a call to the variables of the routine that it calls. */
import { ts } from "ts-morph";
import { callOf, effectsOfRoutine } from "../analysis/effects.js";
import { reference, ZERO } from "../ir/expressions.js";
import type { Expression, Parameter, Routine, Variable } from "../ir/nodes.js";
import { declare } from "../ir/statements.js";
import { arrayFromList, requireRank } from "./arrays.js";
import type { Builder } from "./builder.js";
import { keptAsTuple } from "./patterns.js";
import { refuseAt, siteOf } from "./sites.js";
import { cellOf, describeValue, isNewList, valueAt, valueFromLeaves, valueOfVariable, type Value } from "./values.js";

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

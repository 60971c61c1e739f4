/** Every read and write that a block makes of variables from outside it, with the subscripts written out. */
import { asVariable, forEachNode, keyOf, readsAny, rewrite, serialOf, sizeOf } from "../ir/expressions.js";
import type { Call, Expression, For, Reference, Routine, Statement, Variable, While } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import { blocksOf, declaredBy, expressionsOf, incrementOf } from "../ir/statements.js";
import { effectsOfRoutine, mutatedIn } from "./effects.js";

export interface Access {
  variable: Variable;
  /** `add` is `+=` or `-=`, with no other use of the old value. */
  mode: "read" | "write" | "add";
  /** Undefined where a callee chooses the subscript. */
  subscripts: (Expression | undefined)[];
  /** The node, for an access that the block makes itself. */
  node?: Reference;
  /** Made only under a condition. */
  guarded: boolean;
  /** The loops of the block that enclose it, from the outside in. */
  within: (For | While)[];
}

export interface Accesses {
  list: Access[];
  /** The bounds of the loops inside, by their counters. */
  loops: Map<Variable, Pick<For, "from" | "limit" | "step">>;
  /** Whether a variable is declared or changed in the block. */
  varies: (variable: Variable) => boolean;
}

/** A local integer with a longer definition stays a name. */
const LARGEST_WRITTEN_OUT = 40;

export function accessesIn(block: Statement[]): Accesses {
  const mutated = mutatedIn(block);
  const locals = new Set<Variable>();
  let within: (For | While)[] = [];
  const definitions = new Map<Variable, Expression>();
  const found: Accesses = {
    list: [],
    loops: new Map(),
    varies: (variable) => mutated.has(variable) || locals.has(variable),
  };
  const writtenOut = (expression: Expression): Expression =>
    rewrite(expression, (node) => definitions.get(asVariable(node)!) ?? node);

  function note(node: Reference, mode: Access["mode"], guarded: boolean): void {
    if (locals.has(node.variable)) return;
    found.list.push({
      variable: node.variable,
      mode,
      subscripts: node.subscripts.map(writtenOut),
      node,
      guarded,
      within,
    });
  }

  function noteReads(expressions: Expression[], guarded: boolean): void {
    for (const each of expressions)
      forEachNode(each, (node) => node.kind === "reference" && note(node, "read", guarded));
  }

  function noteCall({ callee, bindings }: Call): void {
    const bound = (subscript: Expression): Expression =>
      writtenOut(
        rewrite(subscript, (node) => {
          if (node.kind === "extent")
            return { ...node, variable: asVariable(bindings.get(node.variable)) ?? node.variable };
          return bindings.get(asVariable(node)!) ?? node;
        }),
      );
    noteReads(
      [...bindings.values()].filter((actual) => !asVariable(actual)),
      true,
    );
    for (const { variable: leaf, mode, subscripts } of summaryOf(callee)) {
      const variable = asVariable(bindings.get(leaf));
      if (!variable || locals.has(variable)) continue;
      found.list.push({
        variable,
        mode,
        subscripts: subscripts.map((each) => each && bound(each)),
        guarded: true,
        within,
      });
    }
  }

  function visit(statement: Statement, guarded: boolean): void {
    if (statement.kind === "call") return noteCall(statement);
    if (statement.kind === "assign") {
      const increment = incrementOf(statement);
      noteReads([...statement.target.subscripts, increment ?? statement.value], guarded);
      return note(statement.target, increment ? "add" : "write", guarded);
    }
    if (statement.kind === "pop") {
      noteReads(statement.target.subscripts, guarded);
      return note(statement.target, "write", guarded);
    }
    const outside = within;
    if (statement.kind === "while") within = [...within, statement];
    noteReads(expressionsOf(statement), guarded);
    const local = declaredBy(statement);
    if (local) locals.add(local);
    if (
      statement.kind === "declare" &&
      statement.value &&
      statement.variable.type === "int" &&
      !mutated.has(statement.variable)
    ) {
      const value = writtenOut(statement.value);
      const holds = sizeOf(value) <= LARGEST_WRITTEN_OUT && !readsAny(value, (variable) => mutated.has(variable));
      if (holds) definitions.set(statement.variable, value);
    }
    if (statement.kind === "for") {
      found.loops.set(statement.counter, {
        from: writtenOut(statement.from),
        limit: writtenOut(statement.limit),
        step: statement.step,
      });
    }
    if (statement.kind === "for") within = [...within, statement];
    for (const inner of blocksOf(statement)) for (const each of inner) visit(each, true);
    within = outside;
  }

  for (const statement of block) visit(statement, false);
  return found;
}

/** A routine's distinct accesses, with only those subscripts that follow from its unchanged scalar parameters. */
const summaryOf: (routine: Routine) => Access[] = memoized((routine: Routine) => {
  const { list, varies } = accessesIn(routine.body);
  const distinct = new Map<string, Access>();
  const keep = (variable: Variable, mode: Access["mode"], subscripts: Access["subscripts"]): unknown =>
    distinct.set(`${serialOf(variable)} ${mode} ${subscripts.map((each) => each && keyOf(each))}`, {
      variable,
      mode,
      subscripts,
      guarded: true,
      within: [],
    });
  const isKnown = (subscript: Expression): boolean =>
    sizeOf(subscript) <= LARGEST_WRITTEN_OUT &&
    !readsAny(subscript, (variable) => varies(variable) || !!variable.array);
  for (const { variable, mode, subscripts } of list) {
    keep(
      variable,
      mode,
      subscripts.map((each) => (each && isKnown(each) ? each : undefined)),
    );
  }
  // Nothing is known of the elements that a custom rule touches.
  if (routine.rule) {
    for (const variable of effectsOfRoutine(routine).reads)
      keep(variable, "read", new Array(variable.array?.rank ?? 0).fill(undefined));
  }
  return [...distinct.values()];
});

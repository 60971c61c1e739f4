/** Every read and write that a block makes of variables from outside it, with the subscripts written out. */
import { asVariable, forEachNode, keyOf, readsAny, rewrite, serialOf, shifted, sizeOf } from "../ir/expressions.js";
import type { Call, Expression, For, Reference, Routine, Span, Statement, Variable, While } from "../ir/nodes.js";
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
  /** The first and last elements of what the block saves on the tape. It may write them back at any time. */
  copies: Access[];
  /** The bounds of the loops inside, by their counters. */
  loops: Map<Variable, Pick<For, "from" | "limit" | "step">>;
  /** Whether a variable is declared or changed in the block. */
  varies: (variable: Variable) => boolean;
}

const KINDS = ["list", "copies"] as const;
type Summary = Pick<Accesses, (typeof KINDS)[number]>;

/** A local integer with a longer definition stays a name. */
const LARGEST_WRITTEN_OUT = 40;

export function accessesIn(block: Statement[]): Accesses {
  const mutated = mutatedIn(block);
  const locals = new Set<Variable>();
  let within: (For | While)[] = [];
  const definitions = new Map<Variable, Expression>();
  const found: Accesses = {
    list: [],
    copies: [],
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
    for (const kind of KINDS) {
      for (const { variable: leaf, mode, subscripts } of summaryOf(callee)[kind]) {
        const variable = asVariable(bindings.get(leaf));
        if (!variable || locals.has(variable)) continue;
        found[kind].push({
          variable,
          mode,
          subscripts: subscripts.map((each) => each && bound(each)),
          guarded: true,
          within,
        });
      }
    }
  }

  function noteSave(variable: Variable, box: Span[]): void {
    const corners =
      box.length > 0
        ? [box.map(({ start }) => writtenOut(start)), box.map(({ end }) => writtenOut(shifted(end, -1)))]
        : [new Array<undefined>(variable.array!.rank ?? 1).fill(undefined)];
    for (const subscripts of corners) found.copies.push({ variable, mode: "write", subscripts, guarded: true, within });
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
    if (statement.kind === "save" && !locals.has(statement.variable)) noteSave(statement.variable, statement.box);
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
const summaryOf: (routine: Routine) => Summary = memoized((routine: Routine) => {
  const { list, copies, varies } = accessesIn(routine.body);
  const isKnown = (subscript: Expression): boolean =>
    sizeOf(subscript) <= LARGEST_WRITTEN_OUT &&
    !readsAny(subscript, (variable) => varies(variable) || !!variable.array);
  const summarised = (accesses: Pick<Access, "variable" | "mode" | "subscripts">[]): Access[] => {
    const distinct = new Map<string, Access>();
    for (const { variable, mode, subscripts: given } of accesses) {
      const subscripts = given.map((each) => (each && isKnown(each) ? each : undefined));
      const key = `${serialOf(variable)} ${mode} ${subscripts.map((each) => each && keyOf(each))}`;
      distinct.set(key, { variable, mode, subscripts, guarded: true, within: [] });
    }
    return [...distinct.values()];
  };
  // Nothing is known of the elements that a custom rule touches.
  const unknown = [...(routine.rule ? effectsOfRoutine(routine).reads : [])].map((variable) => ({
    variable,
    mode: "read" as const,
    subscripts: new Array<undefined>(variable.array?.rank ?? 0).fill(undefined),
  }));
  return { list: summarised([...list, ...unknown]), copies: summarised(copies) };
});

/**
 * Undoes code whose stores cannot be bounded beforehand. Each store leaves an entry on the tape: the old value, its
 * subscripts and a tag, or for a loop that fills a box, the box and a tag. A zero lies below the first entry.
 * Once a quarter of an array has been entered, one last entry holds all of it. So a journal costs a few times the
 * stores or a few times the array, whichever is less.
 */
import { callOf, effectsOf, effectsOfBlock, effectsOfRoutine } from "../../analysis/effects.js";
import { tightBoxes } from "../../analysis/footprints.js";
import { apply, asVariable, extent, literal, minus, ONE, product, reference, ZERO } from "../../ir/expressions.js";
import type { Call, Expression, Routine, Span, Statement, Variable } from "../../ir/nodes.js";
import { activePart } from "../../ir/shapes.js";
import { assign, branch, declare, mapBlocks } from "../../ir/statements.js";
import { withCallsExpanded } from "../../optimize/inline.js";
import { saveVariables, sequence, type Storage, type Sweeps } from "./saves.js";

const SHARE_ENTERED = 1 / 4;

/** An array in a journal. The tag of an element is odd, and that of a box is the next number. */
interface Account {
  array: Variable;
  tag: number;
  /** In a custom tangent, the variable that holds the array's derivative, if it has one. */
  derivative?: Variable;
}

const push = (value: Expression): Statement => ({ kind: "push", value });
const extentsOf = (array: Variable): Expression[] =>
  Array.from({ length: array.array?.rank ?? 0 }, (_, axis) => extent(array, axis));
const indicesOf = (array: Variable): Variable[] => extentsOf(array).map(() => ({ name: "place", type: "int" }));
const accountsOf = (arrays: Variable[]): Account[] => arrays.map((array, index) => ({ array, tag: 2 * index + 1 }));

/** The count of values in a scalar, an array or a box of it. */
export function valuesIn(variable: Variable, box: Span[] = []): Expression {
  const lengths = extentsOf(variable).map((whole, axis) =>
    box[axis] ? apply("max", apply("min", minus(box[axis].end, box[axis].start), whole), ZERO) : whole,
  );
  return lengths.reduce(product, ONE);
}

/**
 * The code, with an entry made before each store. With `paired` it is a custom tangent, whose entries are read by the
 * tangent of `undoing`. They hold a derivative after each real value, and no boxes.
 */
function entering(block: Statement[], accounts: Account[], paired: boolean): Statement[] {
  const rooms = new Map(accounts.map((account) => [account, reference({ name: "room", type: "real" })]));
  const writtenBy = (statement: Statement): Account[] => {
    const { writes } = effectsOf(statement);
    return accounts.filter(({ array, derivative }) => writes.has(array) || writes.has(derivative!));
  };
  const element = ({ array, derivative, tag }: Account, subscripts: Expression[]): Statement[] => {
    const change = paired && array.type === "real" ? [derivative ? reference(derivative, subscripts) : ZERO] : [];
    return [reference(array, subscripts), ...change, ...subscripts, literal(tag)].map(push);
  };
  const box = ({ array, tag }: Account, box: Span[]): Statement[] => [
    { kind: "save", variable: array, box },
    push(literal(tag + 1)),
  ];
  const everything = (account: Account): Statement[] => {
    if (!paired) return box(account, []);
    const counters = indicesOf(account.array);
    return counters.reduceRight(
      (body, counter, axis): Statement[] => [
        { kind: "for", counter, from: ZERO, limit: extent(account.array, axis), step: 1, body },
      ],
      element(
        account,
        counters.map((counter) => reference(counter)),
      ),
    );
  };
  const entry = (account: Account, count: Expression, code?: Statement[]): Statement => {
    const room = rooms.get(account)!;
    const isLeft = apply(">", room, ZERO);
    if (!code) return branch(isLeft, [assign(room, ZERO), ...everything(account)]);
    return branch(isLeft, [assign(room, minus(room, count)), branch(isLeft, code, everything(account))]);
  };

  function visit(statement: Statement, open: Account[]): Statement[] {
    const written = writtenBy(statement).filter((account) => open.includes(account));
    if (written.length === 0) return [statement];
    if (statement.kind === "assign")
      return [entry(written[0], ONE, element(written[0], statement.target.subscripts)), statement];
    const entries: Statement[] = [];
    const rest = written.filter((account) => {
      const boxes = paired || statement.kind === "if" ? undefined : tightBoxes([statement], account.array);
      for (const each of boxes ?? [])
        entries.push(entry(account, apply("max", valuesIn(account.array, each), ONE), box(account, each)));
      return !boxes;
    });
    if (statement.kind !== "call")
      return [...entries, mapBlocks(statement, (inner) => inner.flatMap((each) => visit(each, rest)))];
    if (rest.length === 0) return [...entries, statement];
    const { rule } = statement.callee;
    if (rule && !paired && !effectsOfRoutine(rule.tangent).usesTape) return [...entries, enteringRule(statement, rest)];
    return [...entries, ...rest.map((account) => entry(account, ZERO)), statement];
  }

  const code = withCallsExpanded(block, (call) => (paired || !call.callee.rule) && writtenBy(call).length > 0);
  return [
    ...[...rooms].map(([{ array }, room]) => declare(room.variable, product(literal(SHARE_ENTERED), valuesIn(array)))),
    ...code.flatMap((statement) => visit(statement, accounts)),
  ];
}

/** A call of a copy that keeps the journal. So does its tangent, which still stands in for it at second order. */
function enteringRule(call: Call, accounts: Account[]): Call {
  const { callee } = call;
  const { tangent, adjoint } = callee.rule!;
  const [own, ofTangent]: Account[][] = [[], []];
  const slots = [...tangent.parameters];
  for (const { shape, leaves } of callee.parameters) {
    const [basic, change] = [slots.shift(), activePart(shape) && slots.shift()];
    for (const { path, variable } of leaves) {
      const account = accounts.find(({ array }) => array === asVariable(call.bindings.get(variable)));
      if (!account) continue;
      const [array, derivative] = [basic, change].map(
        (parameter) => parameter?.leaves.find((leaf) => leaf.path.join() === path.join())?.variable,
      );
      own.push({ array: variable, tag: account.tag });
      ofTangent.push({ array: array!, derivative, tag: account.tag });
    }
  }
  const copy: Routine = {
    ...callee,
    family: "A",
    prefix: "R",
    doc: `Runs ${callee.name} and records what it overwrites.`,
    body: entering(callee.body, own, false),
    rule: {
      tangent: { ...tangent, family: "LA", prefix: "LR", body: entering(tangent.body, ofTangent, true) },
      adjoint,
    },
  };
  return callOf(copy, call.bindings, call);
}

/** Code that does not use the tape, made to leave a journal of its stores to the arrays. */
export function recording(block: Statement[], arrays: Variable[]): Statement[] {
  return arrays.length > 0 ? [push(ZERO), ...entering(block, accountsOf(arrays), false)] : block;
}

/** Takes the latest journal off the tape, and puts the arrays back as they were before it. */
export function undoing(arrays: Variable[]): Statement[] {
  if (arrays.length === 0) return [];
  const entry = reference({ name: "entry", type: "int" });
  const cases = accountsOf(arrays).flatMap(({ array, tag }): [number, Statement[]][] => {
    const indices = indicesOf(array);
    const subscripts = indices.map((index) => reference(index));
    const places = indices.toReversed().map((index) => ({ ...declare(index), fromTape: true }));
    return [
      [tag, [...places, { kind: "pop", target: reference(array, subscripts) }]],
      [tag + 1, [{ kind: "restore", variable: array }]],
    ];
  });
  const undoOne = cases
    .slice(0, -1)
    .reduceRight((rest, [tag, code]) => [branch(apply("===", entry, literal(tag)), code, rest)], cases.at(-1)![1]);
  return [
    { ...declare(entry.variable), fromTape: true },
    { kind: "while", condition: apply(">", entry, ZERO), body: [...undoOne, { kind: "pop", target: entry }] },
  ];
}

/** The forward sweep runs the code, and the backward one puts back what it overwrote of the variables. */
export function undoably(
  block: Statement[],
  variables: Iterable<Variable>,
  storage: Storage,
  boxesOf: (array: Variable) => Span[][] | undefined = (array) => tightBoxes(block, array),
): Sweeps {
  const boxes = new Map([...variables].map((variable) => [variable, variable.array ? boxesOf(variable) : []]));
  const { usesTape, writes } = effectsOfBlock(block);
  const scattered = [...boxes.keys()].filter(
    (array) => !boxes.get(array) && !usesTape && array.array!.rank && writes.has(array),
  );
  const copied = [...boxes.keys()].filter((variable) => !scattered.includes(variable));
  return sequence([
    saveVariables(copied, storage, (array) => boxes.get(array) ?? [[]]),
    { forward: recording(block, scattered), backward: undoing(scattered) },
  ]);
}

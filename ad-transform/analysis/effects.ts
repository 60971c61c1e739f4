/** What a statement, block or routine reads and writes, as seen from outside it. */
import { asVariable, forEachNode, ZERO } from "../ir/expressions.js";
import type { Call, Expression, Routine, Statement, Variable } from "../ir/nodes.js";
import { addAll, memoized } from "../ir/sets.js";
import { blocksOf, declaredBy, expressionsOf, forEachStatement, leafVariables } from "../ir/statements.js";

interface Effects {
  reads: Set<Variable>;
  /** A declaration does not count as a write. */
  writes: Set<Variable>;
  /** All that must be in scope: what is read, written, or asked for its extents. */
  mentions: Set<Variable>;
  usesTape: boolean;
}

const noEffects = (): Effects => ({ reads: new Set(), writes: new Set(), mentions: new Set(), usesTape: false });

function noteExpression(effects: Effects, expression: Expression): void {
  forEachNode(expression, (node) => {
    if (node.kind === "reference") effects.reads.add(node.variable);
    if ("variable" in node) effects.mentions.add(node.variable);
  });
}

function merge(effects: Effects, other: Effects): void {
  addAll(effects.reads, other.reads);
  addAll(effects.writes, other.writes);
  addAll(effects.mentions, other.mentions);
  effects.usesTape ||= other.usesTape;
}

function forget(effects: Effects, local: Variable): void {
  for (const set of [effects.reads, effects.writes, effects.mentions]) set.delete(local);
}

function noteCall(effects: Effects, { callee, bindings }: Call): void {
  const inner = effectsOfRoutine(callee);
  effects.usesTape = inner.usesTape;
  for (const [leaf, actual] of bindings) {
    const variable = asVariable(actual);
    if (!variable || inner.reads.has(leaf)) noteExpression(effects, actual);
    if (variable) effects.mentions.add(variable);
    if (variable && inner.writes.has(leaf)) effects.writes.add(variable);
  }
}

export const effectsOf: (statement: Statement) => Effects = memoized((statement: Statement) => {
  const effects = noEffects();
  if (statement.kind === "call") {
    noteCall(effects, statement);
    return effects;
  }
  const target = "target" in statement ? statement.target : undefined;
  const operands =
    statement.kind === "assign"
      ? [...statement.target.subscripts, statement.value]
      : (target?.subscripts ?? expressionsOf(statement));
  for (const operand of operands) noteExpression(effects, operand);
  if (target) effects.writes.add(target.variable);
  if (statement.kind === "restore") effects.writes.add(statement.variable);
  if (statement.kind === "save" || statement.kind === "keep") effects.reads.add(statement.variable);
  if (statement.kind === "release") effects.mentions.add(statement.variable);
  addAll(addAll(effects.mentions, effects.reads), effects.writes);
  effects.usesTape =
    ["push", "pop", "save", "restore", "keep"].includes(statement.kind) ||
    ("fromTape" in statement && statement.fromTape === true);
  for (const block of blocksOf(statement)) merge(effects, effectsOfBlock(block));
  if (statement.kind === "for") forget(effects, statement.counter);
  return effects;
});

export function effectsOfBlock(block: Statement[]): Effects {
  const effects = noEffects();
  for (const statement of block) merge(effects, effectsOf(statement));
  for (const statement of block) {
    const local = declaredBy(statement);
    if (local) forget(effects, local);
  }
  return effects;
}

export const effectsOfRoutine: (routine: Routine) => Effects = memoized((routine: Routine) => {
  const effects = effectsOfBlock(routine.body);
  // A custom tangent or adjoint may read any of the parameters.
  if (routine.rule) for (const set of [effects.reads, effects.mentions]) addAll(set, leafVariables(routine));
  return effects;
});

/** Every variable that changes after its declaration, locals included. */
export function mutatedIn(block: Statement[]): Set<Variable> {
  const mutated = new Set<Variable>();
  forEachStatement(block, (statement) => {
    if (blocksOf(statement).length === 0) addAll(mutated, effectsOf(statement).writes);
  });
  return mutated;
}

/** A call that binds just what the callee uses. */
export function callOf(callee: Routine, bindings: Iterable<[Variable, Expression]>, like?: Call): Call {
  const { mentions } = effectsOfRoutine(callee);
  const used = new Map([...bindings].filter(([leaf]) => mentions.has(leaf)));
  return { kind: "call", callee, bindings: used, site: like?.site };
}

/** The caller's variables that a call binds to some of the callee's. */
export function actualsOf(call: Call, leaves: Iterable<Variable>): Set<Variable> {
  const effects = noEffects();
  for (const leaf of leaves) noteExpression(effects, call.bindings.get(leaf) ?? ZERO);
  return effects.reads;
}

/** The callee's variables that a call binds to one of the given variables. */
export function leavesBoundTo(call: Call, actuals: ReadonlySet<Variable>): Set<Variable> {
  const bound = [...call.bindings].filter(([, actual]) => actuals.has(asVariable(actual)!));
  return new Set(bound.map(([leaf]) => leaf));
}

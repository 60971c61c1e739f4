/** An element that one trip of a loop reads several times, or stores and then reads, is fetched once. */
import { effectsOf } from "../../../analysis/effects.js";
import { asVariable, keyOf, reference, variablesRead } from "../../../ir/expressions.js";
import type { Expression, Reference, Statement, Variable } from "../../../ir/nodes.js";
import { blocksOf, declare, declaredBy, incrementOf, mapBlocks } from "../../../ir/statements.js";
import { areDistinct, certainReads, isPlainElement, possibleReads, replaceReads, standIn } from "./elements.js";

interface Known {
  element: Reference;
  holder: Variable;
  /** A change to any of these ends the knowledge. */
  inputs: Set<Variable>;
  /** The reads that the holder would save. */
  savings: number;
}

/** By the element's key. */
type Knowledge = Map<string, Known>;

/** Whether a local pays is known only when the rest of its block has been seen, so the code is made afterwards. */
type Deferred = () => Statement[];

function learn(knowledge: Knowledge, element: Reference, holder: Variable, savings: number): Known {
  const known = { element, holder, inputs: variablesRead(element).add(holder), savings };
  knowledge.set(keyOf(element), known);
  return known;
}

function forgetChanged(knowledge: Knowledge, statement: Statement): void {
  if (knowledge.size === 0) return;
  const declared = declaredBy(statement);
  const changed = declared ? [declared, ...effectsOf(statement).writes] : [...effectsOf(statement).writes];
  const target = statement.kind === "assign" && isPlainElement(statement.target) ? statement.target : undefined;
  for (const [key, { element, inputs }] of knowledge) {
    if (changed.some((each) => inputs.has(each)) && !(target && areDistinct(target, element))) knowledge.delete(key);
  }
}

/** `mutated` holds the variables that change after their declarations. */
export function withoutRepeatedReads(body: Statement[], mutated: ReadonlySet<Variable>): Statement[] {
  const constant = (variable: Variable | undefined): Variable | undefined =>
    variable && !mutated.has(variable) ? variable : undefined;

  function visitBlock(block: Statement[], outer: Knowledge, inLoop: boolean): Deferred {
    const knowledge = new Map(outer);
    const parts = block.map((statement) => visit(statement, knowledge, inLoop));
    return () => parts.flatMap((part) => part());
  }

  /** Notes the value that a statement stores. Gives the note if that value has no name yet. */
  function learnFrom(statement: Statement, knowledge: Knowledge): Known | undefined {
    if (statement.kind !== "assign" || !isPlainElement(statement.target)) return undefined;
    const { target, value } = statement;
    // An integer array changes what it is given, and a run of `+=` reads best as it stands.
    if (target.variable.type !== "real" || incrementOf(statement)) return undefined;
    const stored = constant(asVariable(value));
    const known = learn(knowledge, target, stored ?? standIn(target), 0);
    return stored ? undefined : known;
  }

  function visit(statement: Statement, knowledge: Knowledge, inLoop: boolean): Deferred {
    const unknown = (element: Expression | undefined): element is Reference =>
      inLoop && !!element && isPlainElement(element) && !knowledge.has(keyOf(element));
    // The source's own name for an element is better than a new one.
    if (statement.kind === "declare" && unknown(statement.value) && constant(statement.variable)) {
      forgetChanged(knowledge, statement);
      learn(knowledge, statement.value, statement.variable, 0);
      return () => [statement];
    }
    const fetched = certainReads(statement).flatMap((each) =>
      unknown(each) ? [learn(knowledge, each, standIn(each), -1)] : [],
    );
    const used = possibleReads(statement).flatMap((each) => knowledge.get(keyOf(each)) ?? []);
    for (const known of used) known.savings++;

    const repeats = statement.kind === "for" || statement.kind === "while";
    if (repeats) forgetChanged(knowledge, statement);
    const blocks = blocksOf(statement).map((block) => visitBlock(block, knowledge, inLoop || repeats));
    if (!repeats) forgetChanged(knowledge, statement);
    const stored = inLoop ? learnFrom(statement, knowledge) : undefined;

    return () => {
      const pays = ({ savings }: Known): boolean => savings > 0;
      const holders = new Map(used.filter(pays).map(({ element, holder }) => [keyOf(element), reference(holder)]));
      const loads = fetched.filter(pays).map(({ holder, element }) => declare(holder, element));
      const result = mapBlocks(replaceReads(statement, holders), () => blocks.shift()!());
      if (!stored || !pays(stored) || result.kind !== "assign") return [...loads, result];
      return [...loads, declare(stored.holder, result.value), { ...result, value: reference(stored.holder) }];
    };
  }

  return visitBlock(body, new Map(), false)();
}

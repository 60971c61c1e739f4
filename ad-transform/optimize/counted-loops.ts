/** Recognises the loops whose trips can be counted beforehand, and so reversed without a tape. */
import { effectsOf, effectsOfBlock } from "../analysis/effects.js";
import { apply, asVariable, constantValue, readsAny, shifted } from "../ir/expressions.js";
import type { Expression, For, Statement, Variable, While } from "../ir/nodes.js";
import { addAll } from "../ir/sets.js";
import { incrementOf, mapBlocks } from "../ir/statements.js";

interface Counting {
  counter: Variable;
  bound: Expression;
  inclusive: boolean;
  step: number;
}

/** Matches `while (i < bound) { ...; i += step }` and its mirror images. */
export function counterCandidate({ condition, body }: While): Counting | undefined {
  const last = body.at(-1);
  if (last?.kind !== "assign" || condition.kind !== "operation") return undefined;
  const counter = asVariable(last.target);
  const increment = incrementOf(last);
  const step = increment && constantValue(increment);
  const { operator, operands } = condition;
  const side = operands.findIndex((operand) => asVariable(operand) === counter);
  if (!counter || side < 0 || !["<", "<=", ">", ">="].includes(operator)) return undefined;
  const rises = operator.startsWith("<") === (side === 0);
  if (typeof step !== "number" || !Number.isInteger(step) || step === 0 || step > 0 !== rises) return undefined;
  return { counter, bound: operands[1 - side], inclusive: operator.endsWith("="), step };
}

function counted(start: Statement | undefined, loop: While, mentionedLater: ReadonlySet<Variable>): For | undefined {
  const counting = counterCandidate(loop);
  if (!counting || start?.kind !== "declare" || !start.value) return undefined;
  const { counter, bound, inclusive, step } = counting;
  if (start.variable !== counter || counter.type !== "int" || mentionedLater.has(counter)) return undefined;
  const body = loop.body.slice(0, -1);
  const { writes } = effectsOfBlock(body);
  if (writes.has(counter) || readsAny(bound, (variable) => variable === counter || writes.has(variable)))
    return undefined;
  const rounded = apply(step > 0 === inclusive ? "floor" : "ceil", bound);
  const limit = shifted(rounded, inclusive ? Math.sign(step) : 0);
  return { kind: "for", counter, from: start.value, limit, step, body, site: loop.site };
}

export function findCountedLoops(block: Statement[]): Statement[] {
  const reversed: Statement[] = [];
  const mentionedLater = new Set<Variable>();
  for (let index = block.length - 1; index >= 0; index--) {
    const statement = mapBlocks(block[index], findCountedLoops);
    const loop = statement.kind === "while" ? counted(block[index - 1], statement, mentionedLater) : undefined;
    if (loop) index--;
    reversed.push(loop ?? statement);
    addAll(mentionedLater, effectsOf(loop ?? statement).mentions);
  }
  return reversed.reverse();
}

/** The same iterations in the opposite order. */
export function reversedLoop(loop: For, body: Statement[]): For {
  const { from, limit, step } = loop;
  const direction = Math.sign(step);
  const end = shifted(limit, -direction);
  const stride: Expression = { kind: "literal", value: step };
  const trips = apply("floor", apply("/", apply("-", end, from), stride));
  const last = Math.abs(step) === 1 ? end : apply("+", from, apply("*", stride, trips));
  return { ...loop, from: last, limit: shifted(from, -direction), step: -step, body };
}

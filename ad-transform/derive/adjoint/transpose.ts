/** The adjoint of one assignment. */
import { asVariable, keyOf, operandOf, readsAny, reference, temporary, ZERO } from "../../ir/expressions.js";
import type { Assign, Declare, Expression, Statement } from "../../ir/nodes.js";
import { accumulate, assign, branch, declare, incrementOf } from "../../ir/statements.js";
import type { Instance } from "../instances.js";
import { ruleOf } from "../rules.js";

function held(name: string, value: Expression, out: Statement[]): Expression {
  const seed = temporary(name, "real");
  out.push(declare(seed, value));
  return reference(seed);
}

/** Adds the seed, times the slope along each path, to the adjoint of everything active in the expression. */
function distribute(
  instance: Instance,
  node: Expression,
  seed: Expression,
  out: Statement[],
  result?: Expression,
): void {
  if (!instance.isVaried(node)) return;
  if (node.kind === "reference") return void out.push(accumulate(instance.shadow(node), seed));
  if (node.kind !== "operation") return;
  const rule = ruleOf(node, result)!;
  const shared = (value: Expression, users: number): Expression =>
    users < 2 || asVariable(operandOf(value, "negate") ?? value) ? value : held("share", value, out);
  if ("arms" in rule) {
    const common = shared(seed, rule.arms.filter((arm) => instance.isVaried(arm)).length);
    const blocks: Statement[][] = [[], []];
    rule.arms.forEach((arm, index) => distribute(instance, arm, common, blocks[index]));
    return void out.push(branch(rule.condition, blocks[0], blocks[1]));
  }
  const flowing = node.operands.flatMap((operand, index) =>
    rule.slopes[index] && instance.isVaried(operand) ? [index] : [],
  );
  const common = shared(rule.common?.(seed) ?? seed, flowing.length);
  for (const index of flowing) {
    const block = rule.gates ? [] : out;
    distribute(instance, node.operands[index], rule.slopes[index]!(common), block);
    if (rule.gates) out.push(branch(rule.gates[index], block));
  }
}

/** `a = 0; a += b` is `a = b`. */
function afterReset([reset]: Assign[], [first, ...rest]: Statement[]): Statement[] {
  const share = reset && first?.kind === "assign" && keyOf(first.target) === keyOf(reset.target) && incrementOf(first);
  return share ? [assign(reset.target, share), ...rest] : [reset, first, ...rest].filter((each) => each !== undefined);
}

/** To be run with the basic state as it was before the statement; a constant that it declares may be read too. */
export function transpose(instance: Instance, statement: Declare | Assign): Statement[] {
  const target = statement.kind === "assign" ? statement.target : reference(statement.variable);
  if (!statement.value || !instance.active.has(target.variable)) return [];
  const adjoint = instance.shadow(target);
  const out: Statement[] = [];
  if (statement.kind === "declare") distribute(instance, statement.value, adjoint, out, target);
  else {
    const increment = incrementOf(statement);
    const source = increment ?? statement.value;
    const feedsItself = readsAny(source, (variable) => variable === target.variable);
    const seed =
      instance.isVaried(source) && (feedsItself || target.variable.array) ? held("seed", adjoint, out) : adjoint;
    // The old value was lost, so its adjoint starts from zero.
    const reset = increment ? [] : [assign(adjoint, ZERO)];
    const shares: Statement[] = [];
    distribute(instance, source, seed, shares);
    out.push(...(feedsItself ? afterReset(reset, shares) : [...shares, ...reset]));
  }
  return out.map((each) => ({ ...each, site: statement.site }));
}

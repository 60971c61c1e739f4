/** Gives a name to each value that a slope refers to, unless it is so cheap that it can be written twice. */
import { mutatedIn } from "../analysis/effects.js";
import { hasCostlyOperation, ONE, operation, reference, sizeOf, someNode, temporary } from "../ir/expressions.js";
import type { Expression, Operation, Statement, Variable } from "../ir/nodes.js";
import type { Operator } from "../ir/operators.js";
import { assign, branch, declare, rewriteStatements } from "../ir/statements.js";
import { differentiableOperands, ruleOf } from "./rules.js";

interface Activity {
  /** Gains each new name whose value is varied. */
  active: Set<Variable>;
  isVaried(expression: Expression): boolean;
}

const LARGEST_REPEATED = 5;

const NAMES: Partial<Record<Operator, string>> = {
  "+": "sum",
  "-": "difference",
  "*": "product",
  "/": "ratio",
  over: "ratio",
  "%": "remainder",
  "**": "power",
  sqrt: "root",
  cbrt: "root",
  exp: "exponential",
  log: "logarithm",
  hypot: "length",
  max: "larger",
  min: "smaller",
  select: "chosen",
};

export function nameIntermediates(body: Statement[], activity: Activity): Statement[] {
  const mutated = mutatedIn(body);

  /** Whether the derivative of the operation, as far as it is wanted, refers to a given node. */
  function slopesUse(node: Operation, used: Expression): boolean {
    const rule = ruleOf(node)!;
    const refers = (expression: Expression): boolean => someNode(expression, (each) => each === used);
    if ("arms" in rule) return false;
    if (rule.gates?.some(refers)) return true;
    const slopes = rule.slopes.filter((_, index) => activity.isVaried(node.operands[index]));
    return [...slopes, rule.common].some((slope) => slope && refers(slope(ONE)));
  }

  function named(value: Expression, out: Statement[]): Expression {
    const variable = temporary((value.kind === "operation" && NAMES[value.operator]) || "term", "real");
    if (activity.isVaried(value)) activity.active.add(variable);
    out.push(declare(variable, value));
    return reference(variable);
  }

  /** Nothing may be computed outside the arm that it belongs to, where it might be out of range. */
  function choice({ operands: [condition, ...arms] }: Operation, out: Statement[]): Expression {
    const blocks: Statement[][] = [[], []];
    const values = arms.map((arm, index) => expose(arm, blocks[index]));
    if (blocks.every((block) => block.length === 0)) return operation("select", [condition, ...values]);
    const chosen = temporary("chosen", "real");
    activity.active.add(chosen);
    const [then, otherwise] = blocks.map((block, index) => [...block, assign(chosen, values[index])]);
    out.push(declare(chosen), branch(condition, then, otherwise));
    return reference(chosen);
  }

  function expose(node: Expression, out: Statement[], hasName = false): Expression {
    if (node.kind !== "operation" || !activity.isVaried(node)) return node;
    if (node.operator === "select") return choice(node, out);
    const isSum = node.operator === "+" || node.operator === "-";
    const flowing = differentiableOperands(node);
    const operands = node.operands.map((operand) => {
      const exposed = flowing.includes(operand) ? expose(operand, out) : operand;
      const isDear = !isSum && (sizeOf(exposed) > LARGEST_REPEATED || hasCostlyOperation(exposed));
      return isDear && slopesUse(node, operand) ? named(exposed, out) : exposed;
    });
    const result = { ...node, operands };
    return !hasName && !isSum && slopesUse(node, node) ? named(result, out) : result;
  }

  return rewriteStatements(body, (statement) => {
    if ((statement.kind !== "declare" && statement.kind !== "assign") || !statement.value) return statement;
    const target = statement.kind === "declare" ? statement.variable : statement.target.variable;
    if (!activity.active.has(target)) return statement;
    const out: Statement[] = [];
    const value = expose(statement.value, out, statement.kind === "declare" && !mutated.has(target));
    return [...out.map((each) => ({ ...each, site: statement.site })), { ...statement, value }];
  });
}

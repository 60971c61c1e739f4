/** The tangent-linear model: beside each statement that computes something active, the statement's derivative. */
import { callOf } from "../analysis/effects.js";
import { apply, plus, reference, temporary, typeOf, ZERO } from "../ir/expressions.js";
import type { Expression, Routine, Statement } from "../ir/nodes.js";
import { memoized } from "../ir/sets.js";
import { assign, declare, rewriteStatements } from "../ir/statements.js";
import { callCustomRule } from "./custom-rules.js";
import type { Instance } from "./instances.js";
import { ruleOf } from "./rules.js";

/** Undefined where the derivative is zero. */
function derivative(instance: Instance, node: Expression, result?: Expression): Expression | undefined {
  if (node.kind === "reference") return instance.active.has(node.variable) ? instance.shadow(node) : undefined;
  const rule = node.kind === "operation" && ruleOf(node, result);
  if (!rule) return undefined;
  if ("arms" in rule) {
    const [a, b] = rule.arms.map((arm) => derivative(instance, arm));
    return (a ?? b) && apply("select", rule.condition, a ?? ZERO, b ?? ZERO);
  }
  const terms = rule.slopes.flatMap((slope, index) => {
    const change = slope && derivative(instance, node.operands[index]);
    if (!change) return [];
    return rule.gates ? apply("select", rule.gates[index], slope(change), ZERO) : slope(change);
  });
  if (terms.length === 0) return undefined;
  return rule.common ? rule.common(terms.reduce(plus)) : terms.reduce(plus);
}

function withDerivative(instance: Instance, statement: Statement): Statement | Statement[] {
  const { active, differentiation } = instance;
  const change = (value: Expression, result?: Expression): Expression => derivative(instance, value, result) ?? ZERO;
  switch (statement.kind) {
    case "declare": {
      const { variable, value } = statement;
      if (!active.has(variable)) return statement;
      const twin = {
        ...statement,
        variable: differentiation.shadowOf(variable),
        value: value && change(value, reference(variable)),
      };
      return statement.fromTape ? [twin, statement] : [statement, twin];
    }
    case "assign":
      // The derivative goes first: it needs the values from before the assignment.
      if (!active.has(statement.target.variable)) return statement;
      return [
        { ...assign(instance.shadow(statement.target), change(statement.value)), site: statement.site },
        statement,
      ];
    case "call": {
      if (!instance.differentiates(statement)) return statement;
      if (statement.callee.rule) return callCustomRule(instance, statement, statement.callee.rule.tangent);
      return callOf(tangentOf(instance.calleeOf(statement)), instance.bindingsWithShadows(statement), statement);
    }
    // The tape of an adjoint holds a derivative beside each real value, and gives them back in reverse.
    case "push":
      return typeOf(statement.value) === "real"
        ? [statement, { kind: "push", value: change(statement.value) }]
        : statement;
    case "pop": {
      if (statement.target.variable.type !== "real") return statement;
      if (active.has(statement.target.variable))
        return [{ kind: "pop", target: instance.shadow(statement.target) }, statement];
      return [{ ...declare(temporary("unused", "real")), fromTape: true }, statement];
    }
    case "allocate":
    case "save":
    case "restore":
    case "keep": {
      if (!active.has(statement.variable)) return statement;
      const twin = { ...statement, variable: differentiation.shadowOf(statement.variable) };
      const takesBack = statement.kind === "restore" || (statement.kind === "allocate" && statement.fromTape);
      return takesBack ? [twin, statement] : [statement, twin];
    }
    default:
      return statement;
  }
}

export const tangentOf: (instance: Instance) => Routine = memoized((instance: Instance) => {
  const { routine, differentiation } = instance;
  const first = differentiation.order === "first";
  return {
    ...routine,
    family: first ? "L" : "LA",
    prefix: first ? undefined : `L${routine.prefix ?? routine.family}`,
    parameters: instance.pairedParameters(),
    body: rewriteStatements(instance.body, (statement) => withDerivative(instance, statement)),
    basicState: first ? instance.active : routine.basicState,
  };
});

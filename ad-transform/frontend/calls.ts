/** Lowers calls: of Math, of the kernel library, of arrays' methods and of the user's functions. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import { apply, literal, ONE, operation, plus, ZERO } from "../ir/expressions.js";
import type { Expression } from "../ir/nodes.js";
import { isMathFunction } from "../ir/operators.js";
import { allocate, extentsFrom, lowerMethod, lowerNdarray, ndarrayElement, store, typedArrayFrom } from "./arrays.js";
import type { Builder } from "./builder.js";
import { defaultArguments, expandInPlace } from "./expansion.js";
import { invoke } from "./invocation.js";
import { asNumber, lowerAll, lowerNumbers } from "./operands.js";
import { refuseAt, siteOf } from "./sites.js";
import type { SourceFunction } from "./source-function.js";
import { unwrap } from "./syntax.js";
import { ELEMENT_TYPES } from "./types.js";
import { listOf, numberOf, scalar, scalarOf, type Value } from "./values.js";

export function lowerCall(builder: Builder, node: ts.CallExpression): Value {
  const { program } = builder;
  const callee = unwrap(node.expression);
  const builtIn = program.sources.builtInName(callee);
  if (builtIn) return lowerBuiltIn(builder, builtIn, node);
  const target = program.functionNamed(callee);
  if (target) return callFunction(builder, target, node);
  if (ts.isPropertyAccessExpression(callee)) {
    return lowerMethod(builder, builder.lower(callee.expression), callee.name.text, node);
  }
  builder.lower(callee);
  return refuseAt(
    callee,
    "this is not a function that the compiler can see",
    "Call a function declared at the top of a module.",
  );
}

function lowerMath(builder: Builder, name: string, node: ts.CallExpression): Expression {
  const operator = name === "pow" ? "**" : name;
  if (operator !== "**" && !isMathFunction(operator)) {
    refuseAt(
      node,
      `Math.${name} is not a function of its arguments`,
      "Compute the values outside, and pass them in as Const.",
    );
  }
  const operands = lowerNumbers(builder, node.arguments);
  const site = siteOf(node);
  if (operator === "min" || operator === "max") {
    if (operands.length === 0) return literal(Math[operator]());
    return operands.length === 1 ? operands[0] : operation(operator, operands, site);
  }
  if (operator === "hypot") return operands.length === 0 ? ZERO : operation(operator, operands, site);
  requireCount(node, ["**", "atan2", "imul"].includes(operator) ? 2 : 1);
  return operation(operator, operands, site);
}

function requireCount(node: ts.CallExpression, count: number): void {
  if (node.arguments.length === count) return;
  const name = node.expression.getText();
  refuseAt(node, `${name} takes ${count} argument${count === 1 ? "" : "s"}`, "Pass one value for each parameter.");
}

function lowerBuiltIn(builder: Builder, name: string, node: ts.CallExpression): Value {
  const [owner, member] = name.split(".");
  const only = (): Value => (requireCount(node, 1), builder.lower(node.arguments[0]));
  if (owner === "Math" && member) return scalar(lowerMath(builder, member, node));
  const elementType = ELEMENT_TYPES.get(owner);
  if (elementType && member === "from") return typedArrayFrom(builder, elementType, only(), node);
  if (elementType && member === "of") {
    return typedArrayFrom(builder, elementType, listOf(lowerAll(builder, node.arguments)), node);
  }
  switch (name) {
    case "stopGradient":
      return scalar(operation("stopGradient", [numberOf(only(), node)], siteOf(node)));
    case "isNaN":
    case "isFinite":
    case "Number.isNaN":
    case "Number.isFinite":
      return scalar(apply(name.endsWith("NaN") ? "isNaN" : "isFinite", numberOf(only(), node)));
    case "Number.isInteger": {
      const value = builder.hold("tested", numberOf(only(), node));
      return scalar(apply("===", apply("%", value, ONE), ZERO));
    }
    case "Number":
      return scalar(asNumber(scalarOf(only(), node)));
    case "Object.freeze":
      return only();
    case "ndarray":
      return lowerNdarray(builder, node);
    case "zeros": {
      const [first] = node.arguments;
      const spread = node.arguments.length === 1 && ts.isSpreadElement(first) && builder.lower(first.expression);
      const extents = (spread && extentsFrom(spread, node)) || lowerNumbers(builder, node.arguments);
      return allocate(builder, "real", { container: "ndarray" }, extents, node);
    }
    case "add": {
      const [array, ...rest] = lowerAll(builder, node.arguments);
      const element = ndarrayElement(builder, array ?? { kind: "nothing" }, rest.slice(0, -1), node);
      store(builder, element, plus(element, numberOf(rest.at(-1)!, node)), node);
      return { kind: "nothing" };
    }
    case "checkpointed":
      return refuseAt(
        node,
        "checkpointed() stands outside a loop",
        "Write `for (const step of checkpointed(count, bytes))`.",
      );
    case "withSlopes":
    case "withAdjoint":
      return refuseAt(
        node,
        `${name}() stands inside a function`,
        `Write \`const f = ${name}(...)\` at the top of the module.`,
      );
    default:
      return refuseAt(node, `${name} is not in the subset`, "Use Math, or write a function of your own in the subset.");
  }
}

function callFunction(builder: Builder, target: SourceFunction, node: ts.CallExpression): Value {
  const { program } = builder;
  const given = program.faults.attempt(() => lowerAll(builder, node.arguments));
  // The callee's faults are listed even if the arguments have their own.
  const routine = program.returnsArrays(target) ? undefined : program.routineOf(target, node);
  if (!given) abandon();
  if (given.length > target.node.parameters.length) requireCount(node, target.node.parameters.length);
  const values = defaultArguments(builder, target, given, node);
  return routine ? invoke(builder, routine, values, node) : expandInPlace(builder, target, values, node);
}

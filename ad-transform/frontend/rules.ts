/** Lowers the custom derivative rules that `withSlopes` and `withAdjoint` declare. */
import { ts } from "ts-morph";
import { abandon } from "../diagnostics.js";
import { operation, reference } from "../ir/expressions.js";
import type { Parameter, Routine } from "../ir/nodes.js";
import { activePart, covers, leafShapes, type Shape } from "../ir/shapes.js";
import { assign } from "../ir/statements.js";
import { builderFor, declareParameters, routineFrom, valueOfParameter } from "./functions.js";
import { invoke } from "./invocation.js";
import type { Lowering } from "./lowering.js";
import { refuseAt } from "./sites.js";
import type { SourceFunction } from "./source-function.js";
import { fieldName, unwrap } from "./syntax.js";
import { numberOf } from "./values.js";

export function routineAt(program: Lowering, node: ts.Expression): Routine {
  const source = program.functionNamed(unwrap(node));
  if (!source) refuseAt(node, "a function is needed here", "Name one that is declared at the top of a module.");
  return program.routineOf(source, node);
}

export function lowerRule(program: Lowering, source: SourceFunction, rule: ts.CallExpression): Routine {
  const slopes = program.sources.builtInName(rule.expression) === "withSlopes";
  return slopes ? lowerSlopes(program, source, rule) : lowerAdjointPair(program, source, rule);
}

const isNumber = (shape: Shape): boolean => shape.kind === "leaf" && !shape.array && shape.type !== "bool";

/** The value and each slope are computed by calls, and joined by `linearized`. */
function lowerSlopes(program: Lowering, source: SourceFunction, rule: ts.CallExpression): Routine {
  const parameters = declareParameters(program, source).map((each) => each ?? abandon());
  const inputs = parameters.filter(({ role }) => role === "argument");
  const result = parameters[inputs.length];
  const active = inputs.filter(({ shape }) => activePart(shape));
  if (!result || !isNumber(result.shape) || !active.every(({ shape }) => isNumber(shape))) {
    refuseAt(
      rule,
      "withSlopes is for a number that depends on numbers",
      "Mark other parameters Const, or use withAdjoint.",
    );
  }
  if (rule.arguments.length !== active.length + 1) {
    const names = active.map(({ name }) => name).join(", ");
    refuseAt(rule, `withSlopes needs one slope for each of: ${names}`, "Give them in that order, after the function.");
  }
  const builder = builderFor(program, rule);
  const body = builder.block(() => {
    const [value, ...slopes] = rule.arguments.map((node) => {
      const routine = routineAt(program, node);
      if (routine.parameters.length > parameters.length) {
        refuseAt(
          node,
          "a slope has more parameters than its function",
          "Give it the function's parameters, or the first few.",
        );
      }
      return numberOf(invoke(builder, routine, inputs.map(valueOfParameter), node), node);
    });
    const terms = slopes.flatMap((slope, index) => [slope, reference(active[index].leaves[0].variable)]);
    builder.emit(assign(result.leaves[0].variable, operation("linearized", [value, ...terms])));
  });
  return routineFrom(source, parameters, body);
}

function sameKind(a: Shape, b: Shape): boolean {
  const kinds = (shape: Shape): string[] =>
    leafShapes(shape).map(({ path, shape: leaf }) => `${path.join(".")} ${leaf.type} ${leaf.array?.container}`);
  const given = new Set(kinds(a));
  return covers(a, b) && kinds(b).every((kind) => given.has(kind));
}

function lowerAdjointPair(program: Lowering, source: SourceFunction, rule: ts.CallExpression): Routine {
  const usage = "Write withAdjoint(f, { tangent, adjoint }), where both take (x9, x) for each active parameter x of f.";
  const pair = rule.arguments.length === 2 && unwrap(rule.arguments[1]);
  if (!pair || !ts.isObjectLiteralExpression(pair)) refuseAt(rule, "withAdjoint needs a tangent and an adjoint", usage);
  const original = routineAt(program, rule.arguments[0]);
  const byValue = ({ shape, role }: Parameter): boolean =>
    role === "result" || (isNumber(shape) && !!activePart(shape));
  if (original.parameters.some(byValue)) {
    refuseAt(
      rule,
      "withAdjoint is for a function of arrays and records that returns nothing",
      "Put active numbers in a record, or use withSlopes.",
    );
  }
  const expected = original.parameters.flatMap(({ shape }) =>
    activePart(shape) ? [shape, activePart(shape)!] : [shape],
  );
  const member = (name: string): Routine => {
    const property = pair.properties.find((each) => each.name && fieldName(each.name) === name);
    const node = property && (ts.isPropertyAssignment(property) ? property.initializer : property.name);
    if (!node || !ts.isExpression(node)) refuseAt(pair, `the rule has no ${name}`, usage);
    const routine = routineAt(program, node);
    const fits = ({ shape, role }: Parameter, index: number): boolean =>
      role === "argument" && sameKind(expected[index], shape);
    if (routine.parameters.length !== expected.length || !routine.parameters.every(fits)) {
      refuseAt(node, `the parameters of this ${name} do not follow from those of ${original.name}`, usage);
    }
    return routine;
  };
  return {
    ...routineFrom(source, original.parameters, original.body),
    rule: { tangent: member("tangent"), adjoint: member("adjoint") },
  };
}

/**
 * Lowers `asRoot` and `asFixedPoint`. The solver gives x₀, which has no derivative. The result is the chord step
 *
 *     x₁ = x₀ - J⁻¹ (F(x₀, p) - F(x₀, p₀)),   with J = ∂F/∂x held at (x₀, p₀).
 *
 * At p = p₀ its value is x₀, and its derivative is the implicit function theorem's. Each such step makes one more
 * order of derivatives exact, so the second order takes two, and never differentiates J.
 */
import { ts } from "ts-morph";
import { callOf, effectsOfBlock, effectsOfRoutine } from "../analysis/effects.js";
import { abandon } from "../diagnostics.js";
import { apply, literal, minus, ONE, reference } from "../ir/expressions.js";
import type { Expression, Parameter, Routine, Statement, Variable } from "../ir/nodes.js";
import { shapeAt } from "../ir/shapes.js";
import { assign, declare, leafVariables, substitute } from "../ir/statements.js";
import { bound, forEachElement, localLike, parameterOf, variableLike } from "../ir/synthesis.js";
import { builderFor, declareParameters, routineFrom, valueOfParameter } from "./functions.js";
import { invoke } from "./invocation.js";
import type { Lowering } from "./lowering.js";
import { routineAt } from "./rules.js";
import { refuseAt, siteOf } from "./sites.js";
import type { SourceFunction } from "./source-function.js";
import { numberOf, valueOfVariable } from "./values.js";

/** A call of `asRoot` or `asFixedPoint`. */
interface Mark {
  call: ts.CallExpression;
  /** What its second argument is called. */
  noun: "residual" | "map";
  /** The marked function, as yet without a body. */
  routine: Routine;
  /** Its result, or the array that it fills. */
  unknown: Variable;
  /** Its other parameters. */
  given: Parameter[];
}

/** F as a routine of (out, x, ...), where the rest are those of the mark's variables that it uses. */
interface Equation {
  routine: Routine;
  context: Variable[];
}

const usageOf = (noun: string): string =>
  `Pair solver(...p): number with ${noun}(x: number, ...p): number, ` +
  `or solver(x: Float64Array, ...p): void with ${noun}(out, x, ...p): void.`;

/** The variable, if the parameter is one real scalar or array. */
const realIn = (parameter: Parameter | undefined): Variable | undefined =>
  parameter?.shape.kind === "leaf" && parameter.shape.type === "real" ? parameter.leaves[0].variable : undefined;

const resultOf = ({ parameters }: Routine): Parameter | undefined => parameters.find(({ role }) => role === "result");

function readMark(program: Lowering, source: SourceFunction, call: ts.CallExpression): Mark {
  const name = program.sources.builtInName(call.expression);
  const noun = name === "asRoot" ? "residual" : "map";
  if (call.arguments.length !== 2) refuseAt(call, `${name} needs a solver and a ${noun}`, usageOf(noun));
  const parameters = declareParameters(program, source).map((each) => each ?? abandon());
  const routine: Routine = { ...routineFrom(source, parameters, []), site: siteOf(call) };
  const holder = resultOf(routine) ?? parameters.at(0);
  const unknown = realIn(holder);
  if (!unknown || (holder!.role === "result") === !!unknown.array) {
    refuseAt(call.arguments[0], "a solver must return a number, or fill its first parameter", usageOf(noun));
  }
  return { call, noun, routine, unknown, given: parameters.filter((each) => each !== holder) };
}

/** The name of a parameter's part that a routine changes, among those that pass the test. */
function changedBy(routine: Routine, parameters: Parameter[], test: (leaf: Variable) => boolean): string | undefined {
  const { writes } = effectsOfRoutine(routine);
  const leaves = parameters.flatMap(({ role, leaves }) => (role === "result" ? [] : leaves));
  return leaves.find(({ variable }) => writes.has(variable) && test(variable))?.variable.path?.join(".");
}

function requireFit({ call, noun, unknown, given }: Mark, written: Routine): void {
  const node = call.arguments[1];
  const inputs = written.parameters.filter(({ role }) => role === "argument");
  const [out, x, ...rest] = unknown.array ? inputs : [resultOf(written), ...inputs];
  const isLikeUnknown = (each: Parameter | undefined): boolean =>
    !!realIn(each) && realIn(each)!.array?.container === unknown.array?.container;
  if (!isLikeUnknown(out) || !isLikeUnknown(x) || (unknown.array && resultOf(written)))
    refuseAt(node, `this ${noun} does not have the form that its solver calls for`, usageOf(noun));
  if (rest.length > given.length) {
    refuseAt(
      node,
      `the ${noun} has more parameters than its solver`,
      "After the unknown, give it the solver's parameters, or the first few.",
    );
  }
  const changed = changedBy(written, written.parameters, (leaf) => leaf !== realIn(out));
  if (changed) refuseAt(node, `the ${noun} changes ${changed}`, "Work on a copy, or in a work array of its own.");
  const { reads, writes } = effectsOfRoutine(written);
  if (!writes.has(realIn(out)!)) refuseAt(node, `the ${noun} does not fill ${out!.name}`, usageOf(noun));
  if (noun === "residual" && !reads.has(realIn(x)!))
    refuseAt(node, `the residual does not depend on ${x!.name}`, "Write the equation that the solver solves.");
}

function lowerEquation(program: Lowering, mark: Mark): Equation {
  const { call, noun, unknown, given } = mark;
  const node = call.arguments[1];
  const written = routineAt(program, node);
  requireFit(mark, written);
  const [out, x] = ["residual", "x"].map((name) => variableLike(unknown, name));
  const builder = builderFor(program, call);
  const body = builder.block(() => {
    const leading = (unknown.array ? [out, x] : [x]).map((each) => valueOfVariable(each, false));
    const value = invoke(builder, written, [...leading, ...given.map(valueOfParameter)], node);
    if (!unknown.array) builder.emit(assign(out, numberOf(value, node)));
  });
  if (unknown.array) {
    const rank = unknown.array.rank ?? out.array!.rank ?? x.array!.rank;
    if (!rank || [out, x].some(({ array }) => (array!.rank ?? rank) !== rank))
      refuseAt(node, "the unknown has no one rank", "Declare it and `out` alike, as Field1, Field2, Field3 or Field4.");
    for (const { array } of [unknown, out, x]) array!.rank = rank;
  }
  if (noun === "map")
    body.push(forEachElement(x, (at) => assign(reference(out, at), minus(reference(out, at), reference(x, at)))));

  const { mentions } = effectsOfBlock(body);
  const used = given.flatMap(({ shape, leaves }) =>
    leaves
      .filter(({ variable }) => mentions.has(variable))
      .map(({ path, variable }) => ({ variable, own: { ...variable, path: undefined }, shape: shapeAt(shape, path)! })),
  );
  const routine: Routine = {
    ...mark.routine,
    name: `${mark.routine.name}Residual`,
    doc: undefined,
    parameters: [
      parameterOf(out, true, unknown.array ? "argument" : "result"),
      parameterOf(x, true),
      ...used.map(({ own, shape }) => ({ ...parameterOf(own, false), shape })),
    ],
    body: substitute(body, new Map(bound(...used.map(({ variable, own }): [Variable, Variable] => [variable, own])))),
  };
  return { routine, context: used.map(({ variable }) => variable) };
}

/** The value, with the derivative Σ slope · dx over the given pairs (slope, x), and no other. */
const linearized = (value: Expression, ...terms: Expression[]): Expression => apply("linearized", value, ...terms);

/** A local that holds the given values. */
function holding(
  model: Variable,
  name: string,
  valueAt: (at: Expression[]) => Expression,
  body: Statement[],
): Variable {
  if (!model.array) {
    const variable = variableLike(model, name);
    body.push(declare(variable, valueAt([])));
    return variable;
  }
  const variable = localLike(model, name, body);
  body.push(forEachElement(model, (at) => assign(reference(variable, at), valueAt(at))));
  return variable;
}

/** Calls the solver, and gives a copy of its answer. The adjoint never needs what the solver overwrites. */
function solved(program: Lowering, { call, unknown, given }: Mark, solver: Routine, body: Statement[]): Variable {
  const node = call.arguments[0];
  const guess = unknown.array && holding(unknown, "guess", (at) => linearized(reference(unknown, at)), body);
  const values = [...(guess ? [valueOfVariable(guess, false)] : []), ...given.map(valueOfParameter)];
  const builder = builderFor(program, call);
  const [statements, result] = builder.capture(() => invoke(builder, { ...solver, implicit: "solver" }, values, node));
  body.push(...statements);
  return holding(unknown, "root", (at) => linearized(guess ? reference(guess, at) : numberOf(result, node)), body);
}

export function lowerRoot(program: Lowering, source: SourceFunction, call: ts.CallExpression): Routine {
  const mark = readMark(program, source, call);
  const { unknown, routine } = mark;
  const solver = routineAt(program, call.arguments[0]);
  if (unknown.array) unknown.array.rank ??= realIn(solver.parameters[0])!.array!.rank;
  const equation = lowerEquation(program, mark);

  // A count or a flag loses no derivative, but the residual must see what the solver saw.
  const isSeen = (leaf: Variable): boolean =>
    equation.context.includes(leafVariables(routine)[leafVariables(solver).indexOf(leaf)]);
  const others = solver.parameters.slice(unknown.array ? 1 : 0);
  const changed = changedBy(solver, others, (leaf) => leaf.type === "real" || isSeen(leaf));
  if (changed) {
    refuseAt(
      call.arguments[0],
      `the solver changes ${changed}, which is not its solution`,
      "Make work arrays inside the solver, and compute other results from the solution, after the call.",
    );
  }

  const body: Statement[] = [];
  const evaluate = (implicit: Routine["implicit"], out: Variable, x: Variable): Variable => {
    const actuals = [out, x, ...equation.context];
    const pairs = leafVariables(equation.routine).map((leaf, index): [Variable, Variable] => [leaf, actuals[index]]);
    body.push(callOf(implicit ? { ...equation.routine, implicit } : equation.routine, bound(...pairs)));
    return out;
  };
  const root = solved(program, mark, solver, body);
  let factor: Expression = literal(-1);
  if (!unknown.array) {
    const slope = reference(evaluate("slope", localLike(unknown, "slope", body), root));
    factor = reference(holding(unknown, "factor", () => linearized(apply("/", literal(-1), slope)), body));
  }
  const stepFrom = (x: Variable): ((at: Expression[]) => Expression) => {
    const residual = evaluate(undefined, localLike(unknown, "residual", body), x);
    if (unknown.array) evaluate("inverse", residual, root);
    return (at) =>
      linearized(reference(root, at), factor, reference(residual, at), ...(x === root ? [] : [ONE, reference(x, at)]));
  };
  const step = stepFrom(program.secondOrder ? holding(unknown, "stepped", stepFrom(root), body) : root);
  body.push(forEachElement(unknown, (at) => ({ ...assign(reference(unknown, at), step(at)), site: routine.site })));
  return { ...routine, implicit: "mark", body };
}

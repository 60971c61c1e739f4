/**
 * The adjoint recomputes each iteration of an independent loop, and would so find its scalar roots a second time.
 * Such a loop is split in two: the first finds the roots and keeps them, and the second starts from them.
 */
import { dependenceOf, needsNoTape } from "../../analysis/dependence.js";
import { callOf, effectsOf, effectsOfRoutine, mutatedIn } from "../../analysis/effects.js";
import { vectorLoopOf } from "../../analysis/lanes.js";
import { apply, asVariable, minus, readsAny, reference, temporary, ZERO } from "../../ir/expressions.js";
import type { Call, Expression, For, Reference, Routine, Statement, Variable } from "../../ir/nodes.js";
import { memoized } from "../../ir/sets.js";
import {
  assign,
  blocksOf,
  declare,
  forEachStatement,
  leafVariables,
  mapBlocks,
  rewriteStatements,
  someStatement,
  withFreshLocals,
} from "../../ir/statements.js";
import { parameterOf } from "../../ir/synthesis.js";
import { removeDeadCode } from "../../optimize/dead-code.js";
import type { Instance } from "../instances.js";

const HIGHEST_RANK = 4;

/** The variable in which a call leaves its scalar result. */
function resultOf({ callee, bindings }: Call): Variable | undefined {
  const result = callee.parameters.find(({ role }) => role === "result");
  return result && asVariable(bindings.get(result.leaves[0].variable));
}

/** The marked function with one more parameter, `found`, that takes the place of its solver. */
const withoutSolver = memoized((mark: Routine) => {
  const found: Variable = { name: "found", type: "real" };
  const body = rewriteStatements(mark.body, (each) =>
    each.kind === "call" && each.callee.implicit === "solver" ? assign(resultOf(each)!, reference(found)) : each,
  );
  const parameters = [parameterOf(found, false), ...mark.parameters];
  return { found, routine: { ...mark, name: `${mark.name}From`, implicit: undefined, parameters, body } };
});

/**
 * The scalars that follow from the routine's scalar parameters alone. Any other may differ between the lanes of a
 * caller's loop, which an array of that size would force out of them.
 */
const sizesIn = memoized(({ routine, body }: Instance) => {
  const mutated = mutatedIn(body);
  const sizes = new Set(leafVariables(routine).filter((leaf) => !leaf.array && !mutated.has(leaf)));
  forEachStatement(body, (each) => {
    if (each.kind !== "declare" || !each.value || mutated.has(each.variable)) return;
    if (!readsAny(each.value, (input) => !sizes.has(input))) sizes.add(each.variable);
  });
  return sizes;
});

/** The calls of scalar roots that are made once at each point of a box, with the loops that span it. */
function rootsIn(nest: For, instance: Instance): Map<Call, For[]> {
  const { varies } = dependenceOf(nest);
  const isFixed = (bound: Expression): boolean =>
    !readsAny(bound, (each) => varies(each) || !sizesIn(instance).has(each));
  const calls = new Map<Call, For[]>();
  const visit = (statement: Statement, loops: For[]): void => {
    if (statement.kind === "call") {
      const { callee } = statement;
      const isRoot = callee.implicit === "mark" && resultOf(statement) && effectsOfRoutine(callee).writes.size === 1;
      if (isRoot && instance.differentiates(statement)) calls.set(statement, loops);
    } else if (statement.kind === "if") for (const each of blocksOf(statement).flat()) visit(each, loops);
    else if (statement.kind === "for" && loops.length < HIGHEST_RANK && Math.abs(statement.step) === 1) {
      if (statement.budget || !isFixed(statement.from) || !isFixed(statement.limit)) return;
      for (const each of statement.body) visit(each, [...loops, statement]);
    }
  };
  visit(nest, []);
  return calls;
}

/** The element of a new array that belongs to the loops' iteration. Its rows run along the loop that is in lanes. */
function elementFor(loops: For[], declarations: Statement[]): Reference {
  const along = loops.find((loop) => typeof vectorLoopOf(loop) !== "string") ?? loops.at(-1)!;
  const axes = [...loops.filter((loop) => loop !== along), along];
  const variable: Variable = { name: "roots", type: "real", array: { container: "ndarray", rank: axes.length } };
  const distance = ({ from, step }: For, to: Expression): Expression => (step > 0 ? minus(to, from) : minus(from, to));
  const extents = axes.map((loop) => {
    const size = temporary("size", "int");
    declarations.push(declare(size, apply("max", distance(loop, loop.limit), ZERO)));
    return reference(size);
  });
  declarations.push({ kind: "allocate", variable, extents });
  return reference(
    variable,
    axes.map((loop) => distance(loop, reference(loop.counter))),
  );
}

/** Replaces some calls, which are known by their identity. */
const replaced = (loop: For, places: Map<Call, Reference>, by: (call: Call, place: Reference) => Statement[]): For =>
  mapBlocks(loop, (block) =>
    rewriteStatements(block, (each) => (each.kind === "call" && places.has(each) ? by(each, places.get(each)!) : each)),
  );

/** What an independent loop must do to fill the given arrays. No iteration does anything for the sake of another. */
function sliced(loop: For, arrays: Variable[], routine: Routine): For {
  const filling = loop.body.filter((each) => arrays.some((array) => effectsOf(each).writes.has(array)));
  const body = loop.body.map((each) =>
    each === filling.at(-1) && each.kind === "for" && needsNoTape(each) ? sliced(each, arrays, routine) : each,
  );
  return { ...loop, body: removeDeadCode({ ...routine, body }, arrays).body };
}

/** Undefined if the loop has no such root, or must change something outside itself on the way to one. */
function split(nest: For, instance: Instance): Statement[] | undefined {
  const declarations: Statement[] = [];
  const places = new Map([...rootsIn(nest, instance)].map(([call, loops]) => [call, elementFor(loops, declarations)]));
  if (places.size === 0) return undefined;
  const arrays = [...places.values()].map(({ variable }) => variable);
  const keeping = replaced(nest, places, (call, place) => [
    call,
    assign(place, apply("linearized", reference(resultOf(call)!))),
  ]);
  const solving = sliced(keeping, arrays, instance.routine);
  if ([...effectsOf(solving).writes].some((variable) => !arrays.includes(variable))) return undefined;
  const rest = replaced(nest, places, (call, place) => {
    const { found, routine } = withoutSolver(call.callee);
    const root = temporary("root", "real");
    return [declare(root, place), callOf(routine, [...call.bindings, [found, reference(root)]], call)];
  });
  return [...declarations, ...withFreshLocals([solving]), rest];
}

const hasRoot = (statement: Statement): boolean =>
  someStatement([statement], (each) => each.kind === "call" && each.callee.implicit === "mark");

/** The instance's body, with each outermost independent loop split where it can be. */
export function withRootsSolvedFirst(instance: Instance): Statement[] {
  const walk = (block: Statement[]): Statement[] =>
    block.flatMap((each) => {
      if (!hasRoot(each)) return each;
      return each.kind === "for" && needsNoTape(each) ? (split(each, instance) ?? each) : mapBlocks(each, walk);
    });
  return walk(instance.body);
}

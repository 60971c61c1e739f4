/** The variants of a program that the checks run: with probes, which work on js alone, or without custom rules. */
import { effectsOfRoutine } from "../analysis/effects.js";
import { ruleOf } from "../derive/rules.js";
import { describeSite } from "../diagnostics.js";
import { apply, literal, mapChildren, ONE, product, reference, someNode, typeOf, ZERO } from "../ir/expressions.js";
import type { Expression, Routine, Site, Statement, Variable } from "../ir/nodes.js";
import { isComparison } from "../ir/operators.js";
import { routinesFrom, throughCalls } from "../ir/program.js";
import { cached } from "../ir/sets.js";
import {
  accumulate,
  declare,
  expressionsOf,
  mapBlocks,
  mapExpressions,
  rewriteExpressions,
  rewriteStatements,
  someStatement,
} from "../ir/statements.js";

const witness = (value: Expression, id: number, ...context: Expression[]): Expression =>
  apply("witness", value, literal(id), ...context);

/** A place where the derivative treats a value as fixed: the outcome of a switch, or a `stopGradient`. */
export interface Probe {
  kind: "switch" | "stopGradient";
  site: Site;
}

const ROUNDINGS = new Set(["floor", "ceil", "round", "trunc", "sign"]);

/** A pass over normalised routines, which sends each such value through `witness` with its index in `probes`. */
export function switchWatcher(probes: Probe[]): (routine: Routine) => Routine {
  const ids = new Map<string, number>();

  const watched = (node: Expression, enclosing: Site): Expression => {
    const inner = (child: Expression): Expression => watched(child, enclosing);
    if (node.kind !== "operation" || node.operands.every((operand) => typeOf(operand) !== "real"))
      return mapChildren(node, inner);
    const { operator, operands, site = enclosing } = node;
    const seen = (value: Expression, kind: Probe["kind"] = "switch"): Expression =>
      witness(
        value,
        cached(ids, `${kind} ${describeSite(site)}`, () => probes.push({ kind, site }) - 1),
      );
    const [a, b] = operands;
    if (operator === "stopGradient") return seen(a, "stopGradient");
    if (isComparison(operator) || ROUNDINGS.has(operator)) return seen(mapChildren(node, inner));
    if (operator === "%") return apply("-", inner(a), product(seen(apply("trunc", apply("/", a, b))), inner(b)));
    // The derivative's own rule says which operands share a maximum or minimum.
    const rule = ruleOf(node);
    if (rule && "slopes" in rule && rule.gates) {
      const bits = rule.gates.map((gate, index) => apply("select", gate, literal(2 ** index), ZERO));
      return apply("meanOfChosen", seen(bits.reduce((sum, bit) => apply("+", sum, bit))), ...operands.map(inner));
    }
    if (operator !== "abs") return mapChildren(node, inner);
    return product(seen(apply("sign", a)), inner(a));
  };

  const watchedBlock = (block: Statement[], enclosing: Site): Statement[] =>
    block.map((statement) => {
      const site = ("site" in statement && statement.site) || enclosing;
      return mapBlocks(
        mapExpressions(statement, (each) => watched(each, site)),
        (inner) => watchedBlock(inner, site),
      );
    });
  return throughCalls((routine) => ({ ...routine, body: watchedBlock(routine.body, routine.site) }));
}

/** The same for a routine, its copies and the entry point that stands for it. */
export const identityOf = ({ name, site }: Routine): string => `${name} ${describeSite(site)}`;

/** The leaves that a routine is given and uses. */
export function usedArguments(routine: Routine): Variable[] {
  const { mentions } = effectsOfRoutine(routine);
  const given = routine.parameters.filter(({ role }) => role !== "result").flatMap(({ leaves }) => leaves);
  return given.map(({ variable }) => variable).filter((variable) => mentions.has(variable));
}

/** Where a statement has left its scalar results. */
function computedBy(statement: Statement): Expression[] {
  if (statement.kind === "assign") return [statement.target];
  if (statement.kind === "declare") return statement.value ? [reference(statement.variable)] : [];
  if (statement.kind !== "call") return [];
  const results = statement.callee.parameters.filter(({ role }) => role === "result").flatMap(({ leaves }) => leaves);
  return results.flatMap(({ variable }) => statement.bindings.get(variable) ?? []);
}

/** A write to this keeps a probe from being removed as dead code. */
const SINK: Variable = {
  name: "sink",
  type: "real",
  array: { container: "typed" },
  table: { values: [0], extents: [1] },
};

/**
 * A pass over routines fresh from the front end. The routine at `index` in `watched` calls
 * `witness(-1, index, ...arguments)` on entry, and on exit `witness(work, index)` with the number of values other
 * than zero that it has computed.
 */
export function callWatcher(watched: Routine[]): (routine: Routine) => Routine {
  const indices = new Map(watched.map((routine, index) => [identityOf(routine), index]));
  return throughCalls((routine) => {
    const index = indices.get(identityOf(routine));
    if (index === undefined || routine.parameters !== watched[index].parameters) return routine;
    const work = reference({ name: "work", type: "int" });
    const counted = rewriteStatements(routine.body, (statement) => [
      statement,
      ...computedBy(statement)
        .filter((value) => typeOf(value) === "real")
        .map((value) => accumulate(work, apply("select", apply("===", value, ZERO), ZERO, ONE))),
    ]);
    const report = (value: Expression, context: Expression[] = []): Statement =>
      accumulate(reference(SINK, [ZERO]), witness(value, index, ...context));
    const given = usedArguments(watched[index]).map((leaf) => reference(leaf));
    return { ...routine, body: [report(literal(-1), given), declare(work.variable, ZERO), ...counted, report(work)] };
  });
}

const isLinearized = (node: Expression): boolean => node.kind === "operation" && node.operator === "linearized";

/** Whether a routine fresh from the front end was declared by `withSlopes` or `withAdjoint`. */
export const hasRule = ({ rule, body }: Routine): boolean =>
  rule !== undefined || someStatement(body, (each) => expressionsOf(each).some((part) => someNode(part, isLinearized)));

export const rulesIn = (routines: Routine[]): Routine[] => [
  ...new Map(
    routinesFrom(routines).flatMap((each) => (hasRule(each) ? [[identityOf(each), each] as const] : [])),
  ).values(),
];

/** A pass that leaves the derivatives to the compiler, but for the rule of `kept`. */
export function ruleRemover(kept?: Routine): (routine: Routine) => Routine {
  return throughCalls((routine) => {
    if (kept && identityOf(routine) === identityOf(kept)) return routine;
    const body = rewriteExpressions(routine.body, (node) =>
      node.kind === "operation" && isLinearized(node) ? node.operands[0] : node,
    );
    return { ...routine, body, rule: undefined };
  });
}

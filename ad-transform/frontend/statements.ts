/** Lowers statements. A loop becomes a `while` or, over names, is unrolled. Every jump is an exit from a region. */
import { ts } from "ts-morph";
import { apply, literal, ONE, operation, reference, temporary, typeOf, ZERO } from "../ir/expressions.js";
import type { Expression, Label, Statement, Variable } from "../ir/nodes.js";
import { accumulate, assign, branch, declare, forEachStatement, someStatement } from "../ir/statements.js";
import { arrayFromList, elementOf, lengthOf } from "./arrays.js";
import { lowerDeclarations, lowerEffect } from "./assignments.js";
import type { Builder, JumpTarget } from "./builder.js";
import { commentsAround } from "./comments.js";
import { LIMITS } from "./limits.js";
import { lowerCondition, lowerNumbers } from "./operands.js";
import { bindPattern, bindRefused } from "./patterns.js";
import { refuseAt, siteOf } from "./sites.js";
import { namesIn, unwrap } from "./syntax.js";
import { refuseUnsupported } from "./unsupported.js";
import { isNewList, namesOf, scalar, scalarOf, type ArrayValue, type Value } from "./values.js";

/** Lowers each statement, and goes on after a fault so that the rest are listed too. */
export function lowerStatements(builder: Builder, nodes: readonly ts.Statement[]): void {
  for (const node of nodes) {
    if (builder.hasJumped) return;
    const text = commentsAround(node);
    // Outside the attempt, so that a function which has grown too large is given up.
    builder.spend(ts.isSwitchStatement(node) ? node.caseBlock.clauses.length : 0);
    builder.program.faults.attempt(() => {
      if (text) builder.emit({ kind: "comment", text });
      lowerStatement(builder, node, []);
    });
  }
}

const lowerBody = (builder: Builder, node: ts.Statement | undefined): void =>
  node && lowerStatements(builder, ts.isBlock(node) ? node.statements : [node]);

/** A faulty condition does not hide the faults of the code under it. */
const conditionOf = (builder: Builder, node: ts.Expression): Expression =>
  builder.program.faults.attempt(() => lowerCondition(builder, node)) ?? literal(true);

function lowerStatement(builder: Builder, node: ts.Statement, names: string[]): void {
  if (ts.isLabeledStatement(node)) return lowerStatement(builder, node.statement, [...names, node.label.text]);
  if (ts.isIterationStatement(node, false)) return lowerLoop(builder, node, names);
  if (ts.isSwitchStatement(node)) return jumpTarget(builder, "switch", names, () => lowerSwitch(builder, node));
  if (names.length > 0) return jumpTarget(builder, "block", names, () => lowerStatement(builder, node, []));
  if (ts.isBlock(node)) return lowerStatements(builder, node.statements);
  if (ts.isVariableStatement(node)) return lowerDeclarations(builder, node.declarationList);
  if (ts.isExpressionStatement(node)) return lowerEffect(builder, node.expression);
  if (ts.isIfStatement(node)) {
    return builder.branch(
      conditionOf(builder, node.expression),
      () => lowerBody(builder, node.thenStatement),
      () => lowerBody(builder, node.elseStatement),
    );
  }
  if (ts.isBreakOrContinueStatement(node)) return lowerJump(builder, node);
  if (ts.isReturnStatement(node)) {
    return builder.lowerReturn(node.expression ? builder.lower(node.expression) : { kind: "nothing" }, node);
  }
  const isInert = [ts.isEmptyStatement, ts.isTypeAliasDeclaration, ts.isInterfaceDeclaration].some((is) => is(node));
  if (!isInert) refuseUnsupported(node);
}

function jumpTarget(
  builder: Builder,
  kind: JumpTarget["kind"],
  names: string[],
  work: (target: JumpTarget) => void,
): void {
  const target: JumpTarget = {
    kind,
    names,
    leave: { flag: "done" },
    next: kind === "loop" ? { flag: "skipped" } : undefined,
  };
  builder.jumpTargets.push(target);
  try {
    builder.emit({ kind: "region", label: target.leave, body: builder.block(() => work(target)) });
  } finally {
    builder.jumpTargets.pop();
  }
}

function lowerJump(builder: Builder, node: ts.BreakOrContinueStatement): void {
  const breaks = ts.isBreakStatement(node);
  const target = builder.jumpTargets.findLast(({ kind, names }) =>
    node.label ? names.includes(node.label.text) : kind === "loop" || (breaks && kind === "switch"),
  );
  const label = breaks ? target?.leave : target?.next;
  if (!label) refuseAt(node, "there is no loop for this jump to leave", "Remove it, or use return.");
  builder.emit({ kind: "exit", label });
}

function lowerLoop(builder: Builder, node: ts.IterationStatement, names: string[]): void {
  if (ts.isForInStatement(node)) refuseUnsupported(node);
  if (builder.jumpTargets.filter(({ kind }) => kind === "loop").length >= LIMITS.loopNesting) {
    refuseAt(node, `loops nest more than ${LIMITS.loopNesting} deep`, "Move the inner ones into a function.");
  }
  const { faults } = builder.program;
  jumpTarget(builder, "loop", names, (loop) => {
    const body = (): Statement => ({
      kind: "region",
      label: loop.next!,
      body: builder.block(() => lowerBody(builder, node.statement)),
    });
    const unless = (condition: Expression): Statement =>
      branch(apply("!", condition), [{ kind: "exit", label: loop.leave }]);
    const repeat = (condition: Expression, statements: Statement[]): void =>
      builder.emit({ kind: "while", condition, body: statements, site: siteOf(node) });

    if (ts.isForOfStatement(node)) return lowerForOf(builder, node, loop, body);
    if (ts.isDoStatement(node)) {
      const again: Variable = { name: "again", type: "bool" };
      builder.emit(declare(again, literal(true)));
      const first = body();
      const test = builder.block(() => builder.emit(assign(again, conditionOf(builder, node.expression))));
      return repeat(reference(again), [first, ...test]);
    }
    const { initializer, incrementor } = node as Partial<ts.ForStatement>;
    if (initializer && ts.isVariableDeclarationList(initializer)) lowerDeclarations(builder, initializer);
    else if (initializer) faults.attempt(() => lowerEffect(builder, initializer));
    const test = ts.isForStatement(node) ? node.condition : (node as ts.WhileStatement).expression;
    const [calls, condition] = builder.capture(() => (test ? conditionOf(builder, test) : literal(true)));
    const iteration = [
      body(),
      ...builder.block(() => incrementor && faults.attempt(() => lowerEffect(builder, incrementor))),
    ];
    if (calls.length === 0) repeat(condition, iteration);
    else repeat(literal(true), [...calls, unless(condition), ...iteration]);
  });
}

function iterated(builder: Builder, given: Value, source: ts.Expression): ArrayValue {
  const array = isNewList(given) ? arrayFromList(builder, given, "real", source) : given;
  if (array?.kind === "array" && array.variable.array!.container === "typed") return array;
  return refuseAt(
    source,
    "for...of runs over a typed array, a list of numbers or a list of field names",
    "Count with `for (let i = 0; i < n; i++)`.",
  );
}

function lowerForOf(builder: Builder, node: ts.ForOfStatement, loop: JumpTarget, body: () => Statement): void {
  const list = node.initializer;
  if (!ts.isVariableDeclarationList(list) || !(list.flags & ts.NodeFlags.BlockScoped) || node.awaitModifier) {
    refuseAt(node, "this form of for...of is not in the subset", "Write `for (const value of array)`.");
  }
  const { name } = list.declarations[0];
  const mutable = (list.flags & ts.NodeFlags.Let) !== 0;
  const source = unwrap(node.expression);
  bindRefused(builder, name);
  if (ts.isCallExpression(source) && builder.program.sources.builtInName(source.expression) === "checkpointed") {
    const counter = temporary(name.getText(), "int");
    const iteration = (): void => (
      bindPattern(builder, name, scalar(reference(counter)), mutable),
      builder.emit(body())
    );
    return lowerCheckpointed(builder, source, counter, iteration);
  }
  const { faults } = builder.program;
  const given = faults.attempt(() => builder.lower(source));
  const fieldNames = given && namesOf(given);
  if (fieldNames) {
    loop.unrolled = true;
    for (const each of fieldNames) {
      bindPattern(builder, name, each, mutable);
      builder.emit(body());
    }
    return;
  }
  const array = given && faults.attempt(() => iterated(builder, given, source));
  if (!array) return builder.emit(body());
  const index = temporary("i", "int");
  const iteration = builder.block(() => {
    bindPattern(builder, name, elementOf(builder, array, reference(index), source), mutable);
    builder.emit(body(), accumulate(reference(index), ONE));
  });
  const condition = apply("<", reference(index), lengthOf(array, source));
  builder.emit(declare(index, ZERO), { kind: "while", condition, body: iteration, site: siteOf(node) });
}

function lowerCheckpointed(builder: Builder, node: ts.CallExpression, counter: Variable, iteration: () => void): void {
  if (node.arguments.length !== 2)
    refuseAt(node, "checkpointed takes 2 arguments", "Write checkpointed(count, bytes).");
  const [count, bytes] = lowerNumbers(builder, node.arguments);
  const [steps, budget] = [builder.hold("count", count), builder.hold("budget", bytes)];
  const body = builder.block(iteration);
  const inner = new Set<Label>();
  forEachStatement(body, (statement) => statement.kind === "region" && inner.add(statement.label));
  const site = siteOf(node);
  if (!someStatement(body, (statement) => statement.kind === "exit" && !inner.has(statement.label))) {
    const limit = builder.hold("steps", apply("ceil", steps));
    return builder.emit({ kind: "for", counter, from: ZERO, limit, step: 1, body, budget, site });
  }
  // A loop that may be left early cannot be counted beforehand.
  const next = reference({ name: "nextStep", type: "int" });
  builder.emit(declare(next.variable, ZERO), {
    kind: "while",
    condition: apply("<", next, steps),
    body: [declare(counter, next), accumulate(next, ONE), ...body],
    budget,
    site,
  });
}

const endsInJump = (clause: ts.CaseOrDefaultClause): boolean => {
  let last = clause.statements.at(-1);
  while (last && ts.isBlock(last)) last = last.statements.at(-1);
  return last !== undefined && (ts.isBreakOrContinueStatement(last) || ts.isReturnStatement(last));
};

/** A chain of ifs. A clause that falls through repeats the clauses that it falls into. */
function lowerSwitch(builder: Builder, node: ts.SwitchStatement): void {
  const { clauses } = node.caseBlock;
  const selector = builder.program.faults.attempt(() =>
    builder.hold("selector", scalarOf(builder.lower(node.expression), node.expression)),
  );
  if (!selector) return clauses.forEach(({ statements }) => lowerStatements(builder, statements));
  if (clauses.length > LIMITS.nesting)
    refuseAt(node, `the switch has more than ${LIMITS.nesting} cases`, "Use a constant table.");
  const bodyFrom = (start: number): Statement[] => {
    const end = clauses.findIndex((clause, index) => index >= start && endsInJump(clause));
    const statements = clauses.slice(start, end < 0 ? undefined : end + 1).flatMap((clause) => [...clause.statements]);
    const body = builder.block(() => lowerStatements(builder, statements));
    // A clause that is entered directly has not run the declarations of the clauses above it.
    const declarations = statements.filter(ts.isVariableStatement).flatMap((each) => each.declarationList.declarations);
    for (const name of declarations.flatMap((each) => namesIn(each.name)))
      builder.scope.delete(builder.program.sources.symbolOf(name)!);
    return body;
  };
  const matches = ({ expression }: ts.CaseClause): Expression => {
    const [calls, value] = builder.capture(() => scalarOf(builder.lower(expression), expression));
    if (calls.length > 0) refuseAt(expression, "a case calls a function", "Compute the value before the switch.");
    if ((typeOf(value) === "bool") !== (typeOf(selector) === "bool")) return literal(false);
    return operation("===", [selector, value], siteOf(expression));
  };
  const arms: { condition: Expression; body: Statement[] }[] = [];
  let condition: Expression = literal(false);
  clauses.forEach((clause, index) => {
    if (ts.isDefaultClause(clause)) return;
    condition = apply("||", condition, matches(clause));
    if (clause.statements.length === 0 && clauses[index + 1] && ts.isCaseClause(clauses[index + 1])) return;
    arms.push({ condition, body: bodyFrom(index) });
    condition = literal(false);
  });
  const fallback = clauses.findIndex(ts.isDefaultClause);
  const otherwise = fallback < 0 ? [] : bodyFrom(fallback);
  builder.emit(...arms.reduceRight((rest, arm): Statement[] => [branch(arm.condition, arm.body, rest)], otherwise));
}

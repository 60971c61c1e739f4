/**
 * Turns `break`, `continue` and `return` into plain branches, so that every block runs from its top to its bottom
 * and can be reversed. What follows an exit moves into the other arm where it can, and under a flag where it cannot.
 */
import { apply, literal, reference } from "../ir/expressions.js";
import type { Label, Region, Statement, Variable } from "../ir/nodes.js";
import { assign, branch, declare, isEmpty, rewriteStatements, someStatement } from "../ir/statements.js";

/** Exits in a row nest their successors; past this depth a flag keeps the code flat. */
const DEEPEST_NESTING = 8;

export function removeExits(block: Statement[]): Statement[] {
  return rewriteStatements(block, (statement) => (statement.kind === "region" ? dissolve(statement) : statement));
}

function exitsTo(statement: Statement, label: Label): boolean {
  return someStatement([statement], (each) => each.kind === "exit" && each.label === label);
}

function alwaysExits(block: Statement[]): boolean {
  return block.some(
    (each) => each.kind === "exit" || (each.kind === "if" && alwaysExits(each.then) && alwaysExits(each.otherwise)),
  );
}

function dissolve({ label, body }: Region): Statement[] {
  const flag: Variable = { name: label.flag, type: "bool" };
  const stillInside = apply("!", reference(flag));
  let flagIsUsed = false;

  /** `observed` says that code after this block tests the flag. */
  function convert(block: Statement[], observed: boolean, depth: number): Statement[] {
    const index = block.findIndex((statement) => exitsTo(statement, label));
    if (index < 0) return block;
    const [before, statement, rest] = [block.slice(0, index), block[index], block.slice(index + 1)];
    if (statement.kind === "exit") {
      flagIsUsed ||= observed;
      return observed ? [...before, assign(flag, literal(true))] : before;
    }
    if (statement.kind === "if" && depth < DEEPEST_NESTING) {
      const { condition, then, otherwise } = statement;
      const inner = (arm: Statement[]): Statement[] => convert(arm, observed, depth + 1);
      if (alwaysExits(then)) return [...before, branch(condition, inner(then), inner([...otherwise, ...rest]))];
      if (alwaysExits(otherwise)) return [...before, branch(condition, inner([...then, ...rest]), inner(otherwise))];
    }
    if (isEmpty(rest)) return [...before, convertInside(statement, observed, depth)];
    return [...before, convertInside(statement, true, depth), ...guarded(rest, observed, depth)];
  }

  function convertInside(statement: Statement, observed: boolean, depth: number): Statement {
    if (statement.kind === "if") {
      const [then, otherwise] = [statement.then, statement.otherwise].map((arm) => convert(arm, observed, depth + 1));
      return { ...statement, then, otherwise };
    }
    if (statement.kind !== "while") throw new Error(`An exit leaves a ${statement.kind} statement`);
    flagIsUsed = true;
    const condition = apply("&&", stillInside, statement.condition);
    return { ...statement, condition, body: convert(statement.body, true, 0) };
  }

  /** Runs the rest only while the flag is down: in one piece, or in pieces once that would nest too deeply. */
  function guarded(rest: Statement[], observed: boolean, depth: number): Statement[] {
    flagIsUsed = true;
    if (depth < DEEPEST_NESTING) return [branch(stillInside, convert(rest, observed, depth + 1))];
    const pieces: Statement[][] = [[]];
    const hoisted: Statement[] = [];
    for (const statement of rest) {
      if (statement.kind === "allocate") return [branch(stillInside, convert(rest, observed, depth + 1))];
      if (statement.kind !== "declare") pieces.at(-1)!.push(statement);
      else {
        hoisted.push(declare(statement.variable));
        if (statement.value) pieces.at(-1)!.push(assign(statement.variable, statement.value));
      }
      if (exitsTo(statement, label)) pieces.push([]);
    }
    return [...hoisted, ...pieces.map((piece) => branch(stillInside, convert(piece, true, depth)))];
  }

  const converted = convert(body, false, 0);
  return flagIsUsed ? [declare(flag, literal(false)), ...converted] : converted;
}

/** Which routines and branches of a program its runs reach. */
import { describeSite } from "../diagnostics.js";
import { apply, childrenOf, literal, mapChildren } from "../ir/expressions.js";
import type { Expression, Routine, Site, Statement } from "../ir/nodes.js";
import { isOpaque, throughCalls } from "../ir/program.js";
import { cached } from "../ir/sets.js";
import { blocksOf, mapBlocks, mapExpressions } from "../ir/statements.js";
import { signal } from "../optimize/instrument.js";
import { listening } from "../runtime/witness.js";
import { build, type Built } from "./program.js";

/** The start of a routine, or one outcome of a condition in it. */
export interface Path {
  routine: string;
  site: Site;
  outcome?: boolean;
}

/** A bare flag has no place of its own, and goes by the first statement that it guards. */
function siteIn(condition: Expression, arms: Statement[]): Site | undefined {
  const own = (node: Expression): Site | undefined =>
    ("site" in node && node.site) || childrenOf(node).map(own).find(Boolean);
  return own(condition) ?? arms.map((statement) => ("site" in statement ? statement.site : undefined)).find(Boolean);
}

export class Coverage {
  private constructor(
    /** Each routine's start comes before its branches. */
    readonly paths: Path[],
    /** The basic state, on js. */
    readonly built: Built,
  ) {}

  /** `entries` are fresh from the front end. */
  static async of(entries: Routine[]): Promise<Coverage> {
    const paths: Path[] = [];
    const ids = new Map<string, number>();
    const watcher = throughCalls((routine) => {
      const idOf = (site: Site, ...outcomes: (boolean | undefined)[]): number =>
        cached(
          ids,
          `${describeSite(site)} ${outcomes}`,
          () => paths.push(...outcomes.map((outcome) => ({ routine: routine.name, site, outcome }))) - outcomes.length,
        );
      const watched = (condition: Expression, arms: Statement[] = []): Expression =>
        apply("witness", condition, literal(idOf(siteIn(condition, arms) ?? routine.site, false, true)));
      const inExpression = (node: Expression): Expression => {
        const inner = mapChildren(node, inExpression);
        if (inner.kind !== "operation" || inner.operator !== "select") return inner;
        return { ...inner, operands: inner.operands.with(0, watched(inner.operands[0])) };
      };
      const inBlock = (block: Statement[]): Statement[] =>
        block.map((original) => {
          const statement = mapExpressions(original, inExpression);
          return mapBlocks(
            statement.kind === "if"
              ? { ...statement, condition: watched(statement.condition, blocksOf(statement).flat()) }
              : statement,
            inBlock,
          );
        });
      return { ...routine, body: [signal(literal(0), idOf(routine.site, undefined)), ...inBlock(routine.body)] };
    }, isOpaque);
    return new Coverage(paths, await build(entries.map(watcher), { backend: "js", forms: ["M"] }));
  }

  /** The paths that `run` takes through `built`. */
  reachedBy(run: () => unknown): Path[] {
    const reached = new Uint8Array(this.paths.length);
    listening((value, id) => ((reached[id + Number(value)] = 1), value), run);
    return this.paths.filter((_, id) => reached[id]);
  }
}

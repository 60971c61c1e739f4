/** Tells, for each loop of the source, how its code runs and what its adjoint records, and why. */
import { dependenceOf, needsNoTape } from "./analysis/dependence.js";
import { vectorLoopOf } from "./analysis/lanes.js";
import { slicingOf } from "./analysis/slices.js";
import { describeSite } from "./diagnostics.js";
import { variablesRead } from "./ir/expressions.js";
import type { Family, For, Routine, Site, Statement, While } from "./ir/nodes.js";
import { cached } from "./ir/sets.js";
import { blocksOf } from "./ir/statements.js";

interface LoopNotes {
  site: Site;
  /** How it runs, with the families in which it runs so. */
  execution: Map<string, Set<Family>>;
  /** Why the adjoint must retrace it, if it must. */
  retracedBecause?: string;
  checkpointed?: boolean;
  taped: Set<string>;
  savedBefore: Set<string>;
}

/** What the enclosing loops have made of the code. */
interface Setting {
  inLanes: boolean;
  inTile: boolean;
}

const TILED = "in tiles";
const SMALL_NESTS = "A nest that is too small to gain from tiles when it is called runs in one piece, on one thread.";

function reasonToRetrace(loop: For | While): string | undefined {
  if (loop.kind === "while") return "its trips cannot be counted beforehand";
  if (needsNoTape(loop)) return undefined;
  const { sharing } = dependenceOf(loop);
  const carried = [...sharing].filter(([, kind]) => kind === "carried").map(([{ name }]) => name);
  return carried.length > 0 ? `an iteration may read ${carried.join(", ")} from another` : "its stores are scattered";
}

function execution(loop: For | While, { inLanes, inTile }: Setting): [string, Setting] {
  if (inLanes) return ["inside the vector loop around it", { inLanes, inTile }];
  if (loop.kind === "while") return ["scalar, one thread: its trips cannot be counted beforehand", { inLanes, inTile }];
  const vector = vectorLoopOf(loop);
  if (typeof vector !== "string") return ["in vector lanes", { inLanes: true, inTile }];
  if (inTile) return [`inside the tiles around it; scalar: ${vector}`, { inLanes, inTile }];
  const slicing = slicingOf(loop);
  if (typeof slicing === "string") return [`scalar: ${vector}; in one piece: ${slicing}`, { inLanes, inTile }];
  return [
    `${TILED} along ${slicing.cut.counter.name}, on threads${slicing.ordered ? " that take turns" : ""}`,
    { inLanes, inTile: true },
  ];
}

class Explanation {
  readonly loops = new Map<string, LoopNotes>();
  private readonly visited = new Map<Routine, Set<string>>();

  routine(routine: Routine, family: Family, setting: Setting): void {
    const seen = cached(this.visited, routine, () => new Set());
    const key = `${family} ${setting.inLanes} ${setting.inTile}`;
    if (seen.has(key)) return;
    seen.add(key);
    this.block(routine.body, family, setting, undefined);
  }

  private notesAt(site: Site): LoopNotes {
    return cached(this.loops, describeSite(site), () => ({
      site,
      execution: new Map(),
      taped: new Set(),
      savedBefore: new Set(),
    }));
  }

  private block(block: Statement[], family: Family, setting: Setting, enclosing: LoopNotes | undefined): void {
    let saved: string[] = [];
    for (const statement of block) {
      if (statement.kind === "call") this.routine(statement.callee, family, setting);
      if (statement.kind === "push") enclosing?.taped.add([...variablesRead(statement.value)][0]?.name ?? "a branch");
      if (statement.kind === "keep" || statement.kind === "save") enclosing?.taped.add(statement.variable.name);
      if ((statement.kind === "for" || statement.kind === "while") && statement.site) {
        const notes = this.notesAt(statement.site);
        const [how, inner] = execution(statement, setting);
        cached(notes.execution, how, () => new Set()).add(family);
        for (const name of saved) notes.savedBefore.add(name);
        if (family === "M") {
          notes.retracedBecause ??= reasonToRetrace(statement);
          notes.checkpointed = statement.budget !== undefined;
        }
        this.block(statement.body, family, inner, notes);
      } else for (const inner of blocksOf(statement)) this.block(inner, family, setting, enclosing);
      saved = statement.kind === "save" ? [...saved, statement.variable.name] : [];
    }
  }
}

function tapeOf({ checkpointed, retracedBecause, taped, savedBefore }: LoopNotes): string {
  const names = (set: Set<string>): string => [...set].sort().join(", ");
  if (checkpointed) return "binomial checkpoints of the loop's state";
  if (retracedBecause)
    return `retraced, since ${retracedBecause}; ${taped.size > 0 ? `each iteration tapes ${names(taped)}` : "it tapes nothing itself"}`;
  const parts = [
    "none from one iteration to the next",
    ...(taped.size > 0 ? [`${names(taped)} while one iteration is reversed`] : []),
    ...(savedBefore.size > 0 ? [`what it overwrites of ${names(savedBefore)} is saved beforehand`] : []),
  ];
  return parts.join("; ");
}

/** The entry points are those that will be printed. */
export function explain(entries: Routine[]): string {
  const explanation = new Explanation();
  for (const entry of entries) explanation.routine(entry, entry.family, { inLanes: false, inTile: false });
  const byPlace = ({ site: a }: LoopNotes, { site: b }: LoopNotes): number =>
    Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column;
  const paragraphs = [...explanation.loops.values()].sort(byPlace).map((notes) => {
    const ways = [...notes.execution].map(([how, families]) => `  ${[...families].join(", ")}: ${how}`);
    return [`${describeSite(notes.site)}: ${notes.site.text.trim()}`, ...ways, `  tape: ${tapeOf(notes)}`].join("\n");
  });
  if (paragraphs.length === 0) return "The code has no loops.";
  const isTiled = ({ execution }: LoopNotes): boolean => [...execution.keys()].some((how) => how.startsWith(TILED));
  return [...paragraphs, ...([...explanation.loops.values()].some(isTiled) ? [SMALL_NESTS] : [])].join("\n\n");
}

/** Runs both tests on a function and, where one fails, finds out why. */
import { SubsetError } from "../diagnostics.js";
import type { Routine, Site } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { ruleRemover, rulesIn, switchWatcher, type Probe } from "../optimize/instrument.js";
import { dotProductTest, type DotProductOptions, type DotProductResult } from "./dot-product.js";
import { build, type Built } from "./program.js";
import { Recording, type Replayed } from "./replay.js";
import type { Subject } from "./subject.js";
import { levelsOff, TAYLOR_TOLERANCE, taylorTest, type TaylorResult } from "./taylor.js";

const PASSING = ["pass", "pass: branches held", "simplified"] as const;
/** From the best to the worst. */
export const VERDICTS = [...PASSING, "inconclusive", "inconclusive: flips", "differs: custom rule", "wrong"] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface JudgedTaylorResult extends TaylorResult {
  readonly verdict: Verdict;
}

/** A condition that goes the other way at `points` points, at the least size of perturbation that flips any. */
export interface Flip {
  site: Site;
  size: number;
  points: number;
}

/** What makes a derivative differ: a `stopGradient`, or the slopes, tangent or adjoint of the rule `name`. */
export interface Cause {
  kind: "stopGradient" | "tangent" | "adjoint";
  name?: string;
  site: Site;
}

export interface Findings {
  passed: boolean;
  /** The worst of all. */
  verdict: Verdict;
  taylor: JudgedTaylorResult[];
  dotProduct: DotProductResult[];
  flips: Flip[];
  causes: Cause[];
}

/** The source of the function under test. It is asked for only if a test fails. */
export interface Source {
  entries(): Routine[];
  /** The same function on another build of the entry points. */
  subjectOn(built: Built): Subject;
  /** The names of the rules that are meant to differ from the true derivative. */
  simplified?: readonly string[];
}

type Tangent = Subject["tangent"];

/** Taylor tests against the function with its branches held as in the unperturbed run. */
class HeldTests {
  private readonly recording: Recording;
  /** The unperturbed run and one for each size, without and with each `stopGradient` held too. */
  private readonly runs = { free: [] as Replayed<Float64Array>[], held: [] as Replayed<Float64Array>[] };
  private readonly results = new Map<Tangent, Map<string, TaylorResult[]>>();

  constructor(
    readonly watched: Subject,
    private readonly subject: Subject,
    readonly probes: Probe[],
  ) {
    this.recording = new Recording(probes, () => watched.evaluate(subject.point));
  }

  test(tangent: Tangent, stops: "free" | "held"): TaylorResult[] {
    if (!this.probes.some(({ kind }) => kind === "stopGradient")) stops = "free";
    let next = 0;
    const evaluate = (x: Float64Array): Float64Array =>
      (this.runs[stops][next++] ??= this.recording.replay(() => this.watched.evaluate(x), stops === "held")).result;
    const known = cached(this.results, tangent, () => new Map<string, TaylorResult[]>());
    return cached(known, stops, () => taylorTest({ ...this.subject, evaluate, tangent }));
  }

  /** The probes of one kind that changed in a row of the table, and how often. */
  changes(row: number, kind: Probe["kind"]): [Probe, number][] {
    return [...this.runs.free[row + 1].changes].filter(([probe]) => probe.kind === kind);
  }
}

class Inquiry {
  readonly causes = new Map<object, Cause>();
  private readonly entries: Routine[];
  private readonly variants = new Map<Routine | undefined, Promise<Subject | undefined>>();

  constructor(
    private readonly subject: Subject,
    private readonly source: Source,
  ) {
    this.entries = source.entries();
  }

  /** The function with no custom rule but `kept`, unless the compiler cannot do without the others. */
  private variant(kept?: Routine): Promise<Subject | undefined> {
    return cached(this.variants, kept, async () => {
      try {
        return this.source.subjectOn(await build(this.entries.map(ruleRemover(kept)), { backend: "js" }));
      } catch (error) {
        if (error instanceof SubsetError) return undefined;
        throw error;
      }
    });
  }

  /** The rules each of which is enough to fail a test that the compiler's own derivatives pass. */
  async blameRules(kind: Cause["kind"], passes: (variant: Subject) => boolean): Promise<Routine[]> {
    const rules = rulesIn(this.entries);
    const exact = rules.length > 0 && (await this.variant());
    if (!exact || !passes(exact)) return [];
    const blamed: Routine[] = [];
    for (const rule of rules) {
      const variant = await this.variant(rule);
      if (variant && !passes(variant)) blamed.push(rule);
    }
    for (const rule of blamed) this.causes.set(rule, { kind, name: rule.name, site: rule.site });
    return blamed;
  }

  async judge(plain: TaylorResult[]): Promise<Pick<Findings, "taylor" | "flips">> {
    const probes: Probe[] = [];
    const built = await build(this.entries, { backend: "js", forms: ["M", "L"], instrument: switchWatcher(probes) });
    const tests = new HeldTests(this.source.subjectOn(built), this.subject, probes);
    const taylor: JudgedTaylorResult[] = [];
    for (const [index, result] of plain.entries())
      taylor.push(result.passed ? judged(result, "pass") : await this.judgeOutput(result, index, tests));

    const { rows } = plain[0];
    const last = rows.findLastIndex((_, row) => tests.changes(row, "switch").length > 0);
    const matters = last >= 0 && (last === rows.length - 1 || taylor.every(({ verdict }) => !BLAMED.has(verdict)));
    const flipped = matters ? tests.changes(last, "switch").sort((a, b) => b[1] - a[1]) : [];
    return { taylor, flips: flipped.map(([{ site }, points]) => ({ site, size: rows[last].size, points })) };
  }

  private async judgeOutput(plain: TaylorResult, index: number, tests: HeldTests): Promise<JudgedTaylorResult> {
    const { tangent } = this.subject;
    const held = tests.test(tangent, "free")[index];
    const flips = plain.rows.map((_, row) => tests.changes(row, "switch").length > 0);
    if (held.passed && flips.includes(true)) {
      const converges = plain.rows.some(({ remainder }, row) => !flips[row] && remainder <= TAYLOR_TOLERANCE);
      return converges ? judged(plain, "pass") : judged(held, "pass: branches held");
    }

    const stopped = tests.test(tangent, "held")[index];
    const stops = tests.changes(Math.floor(flips.length / 2), "stopGradient");
    if (stopped.passed && stops.length > 0) {
      for (const [probe] of stops) this.causes.set(probe, { kind: "stopGradient", site: probe.site });
      return judged(plain, "simplified");
    }

    const rules = await this.blameRules("tangent", (variant) => tests.test(variant.tangent, "held")[index].passed);
    if (rules.length > 0) {
      const meant = rules.every(({ name }) => this.source.simplified?.includes(name));
      return judged(plain, meant ? "simplified" : "differs: custom rule");
    }

    // Native code rounds otherwise than js, and so may break a tie the other way.
    if (flips.at(-1) && tests.test(tests.watched.tangent, "held")[index].passed)
      return judged(plain, "inconclusive: flips");
    const isFinite = plain.rows.every(({ linear }) => Number.isFinite(linear));
    if (!isFinite || stopped.passed || levelsOff(stopped.rows)) return judged(plain, "wrong");
    return judged(plain, flips.includes(true) ? "inconclusive: flips" : "inconclusive");
  }
}

/** Verdicts that flips at larger sizes have no part in. */
const BLAMED = new Set<Verdict>(["simplified", "differs: custom rule", "wrong"]);

const passes = (verdict: Verdict): boolean => VERDICTS.indexOf(verdict) < PASSING.length;
const judged = (result: TaylorResult, verdict: Verdict): JudgedTaylorResult => ({
  ...result,
  verdict,
  passed: passes(verdict),
});
const allPassed = (results: readonly { passed: boolean }[]): boolean => results.every(({ passed }) => passed);

export async function examine(subject: Subject, source: Source, options: DotProductOptions = {}): Promise<Findings> {
  const plain = taylorTest(subject);
  let dotProduct = dotProductTest(subject, options);
  if (options.together && !allPassed(dotProduct)) dotProduct = [...dotProduct, ...dotProductTest(subject)];
  if (allPassed(plain) && allPassed(dotProduct)) {
    const taylor = plain.map((result) => judged(result, "pass"));
    return { passed: true, verdict: "pass", taylor, dotProduct, flips: [], causes: [] };
  }
  const inquiry = new Inquiry(subject, source);
  const { taylor, flips } = allPassed(plain)
    ? { taylor: plain.map((result) => judged(result, "pass")), flips: [] }
    : await inquiry.judge(plain);
  const causes = [...inquiry.causes.values()];
  if (!allPassed(dotProduct)) {
    await inquiry.blameRules("adjoint", (variant) => allPassed(dotProductTest(variant, options)));
    causes.push(...[...inquiry.causes.values()].filter(({ kind }) => kind === "adjoint"));
  }
  const worst = VERDICTS.findLast((each) => taylor.some(({ verdict }) => verdict === each))!;
  const verdict = allPassed(dotProduct) ? worst : "wrong";
  return { passed: passes(verdict), verdict, taylor, dotProduct, flips, causes };
}

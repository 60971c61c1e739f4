/** Finds out why a test failed, by compiling the function again in other ways. */
import { describeSite, SubsetError } from "../diagnostics.js";
import type { Routine } from "../ir/nodes.js";
import { cached } from "../ir/sets.js";
import { ruleRemover, rulesIn, switchWatcher, type Probe } from "../optimize/instrument.js";
import { dotProductTest, type DotProductResult } from "./dot-product.js";
import { judged, type Cause, type Findings, type JudgedTaylorResult, type Verdict } from "./findings.js";
import { firstNaN } from "./not-a-number.js";
import { build, type Built, type Form } from "./program.js";
import { seededRandom } from "./random.js";
import { Recording, type Replayed } from "./replay.js";
import { valuesOf, type Subject } from "./subject.js";
import { admissibleDirection, levelsOff, TAYLOR_TOLERANCE, taylorTest, type TaylorResult } from "./taylor.js";

/** The source of the function under test. */
export interface Source {
  entries: Routine[];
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
    private readonly watched: Subject,
    readonly subject: Subject,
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
    return cached(known, stops, () => taylorTest({ ...this.subject, evaluate, tangent }, { oneSided: true }));
  }

  /** The probes of one kind that changed in a row of the table, and how often. */
  changes(row: number, kind: Probe["kind"]): [Probe, number][] {
    return [...this.runs.free[row + 1].changes].filter(([probe]) => probe.kind === kind);
  }
}

export class Inquiry {
  readonly causes = new Map<string, Cause>();
  private jsTangent?: Promise<Tangent>;
  private readonly variants = new Map<Routine | undefined, Promise<Subject | undefined>>();

  private watched?: Promise<{ subject: Subject; probes: Probe[] }>;

  constructor(private readonly source: Source) {}

  private blame(cause: Cause): void {
    this.causes.set(`${cause.kind} ${cause.name} ${describeSite(cause.site)}`, cause);
  }

  /** The function with no custom rule but `kept`, unless the compiler cannot do without the others. */
  private variant(kept?: Routine): Promise<Subject | undefined> {
    return cached(this.variants, kept, async () => {
      try {
        return this.source.subjectOn(await build(this.source.entries.map(ruleRemover(kept)), { backend: "js" }));
      } catch (error) {
        if (error instanceof SubsetError) return undefined;
        throw error;
      }
    });
  }

  private tangentOnJs(): Promise<Tangent> {
    return (this.jsTangent ??= build(this.source.entries, { backend: "js", forms: ["M", "L"] }).then(
      (built) => this.source.subjectOn(built).tangent,
    ));
  }

  /** The rules each of which is enough to fail a test that the compiler's own derivatives pass. */
  private async blameRules(kind: Cause["kind"], passes: (variant: Subject) => boolean): Promise<Routine[]> {
    const rules = rulesIn(this.source.entries);
    const exact = rules.length > 0 && (await this.variant());
    if (!exact || !passes(exact)) return [];
    const blamed: Routine[] = [];
    for (const rule of rules) {
      const variant = await this.variant(rule);
      if (variant && !passes(variant)) blamed.push(rule);
    }
    for (const rule of blamed) this.blame({ kind, name: rule.name, site: rule.site });
    return blamed;
  }

  private async blameNaN(form: Form, run: (subject: Subject) => unknown): Promise<void> {
    const site = await firstNaN(this.source.entries, form, (built) => {
      const subject = this.source.subjectOn(built);
      return () => run(subject);
    });
    if (site) this.blame({ kind: "NaN", name: form, site });
  }

  async blameAdjoint(subject: Subject, results: DotProductResult[]): Promise<void> {
    if (results.some(({ tangentProduct }) => !Number.isFinite(tangentProduct))) return;
    const test = (variant: Subject): DotProductResult[] =>
      dotProductTest({ ...variant, inputs: subject.inputs }, { together: true });
    if (results.some(({ adjointProduct }) => !Number.isFinite(adjointProduct))) await this.blameNaN("A", test);
    else await this.blameRules("adjoint", (variant) => test(variant)[0].passed);
  }

  private async watch(): Promise<{ subject: Subject; probes: Probe[] }> {
    const probes: Probe[] = [];
    const built = await build(this.source.entries, { backend: "js", forms: ["M"], instrument: switchWatcher(probes) });
    return { subject: this.source.subjectOn(built), probes };
  }

  /** `settled` has a row of the table for each output whose differences settle on a slope other than L's. */
  async judge(
    subject: Subject,
    plain: TaylorResult[],
    settled: Map<number, number>,
  ): Promise<Pick<Findings, "taylor" | "flips">> {
    const isFinite = ({ rows: [{ linear }] }: TaylorResult): boolean => Number.isFinite(linear);
    const base = subject.evaluate(subject.point);
    const hasValue = subject.outputs.every((part) => valuesOf(base, part).every(Number.isFinite));
    if (!hasValue || !plain.every(isFinite)) {
      if (hasValue)
        await this.blameNaN("L", (variant) => variant.tangent(admissibleDirection(subject, seededRandom(1))));
      else await this.blameNaN("M", (variant) => variant.evaluate(subject.point));
      return { taylor: plain.map((result) => judged(result, result.passed ? "pass" : "wrong")), flips: [] };
    }

    const watched = await (this.watched ??= this.watch());
    const tests = new HeldTests(watched.subject, subject, watched.probes);
    const taylor: JudgedTaylorResult[] = [];
    for (const [index, result] of plain.entries()) {
      const row = settled.get(index);
      if (row !== undefined && this.blameStaircase(result, index, row, tests)) taylor.push(judged(result, "wrong"));
      else taylor.push(result.passed ? judged(result, "pass") : await this.judgeOutput(result, index, tests));
    }
    // A solver has no derivative of its own to compare with, so each marked root is a suspect.
    const isUnexplained = this.causes.size === 0 && taylor.some(({ verdict }) => verdict === "wrong");
    for (const { implicit, name, site } of isUnexplained ? rulesIn(this.source.entries) : [])
      if (implicit) this.blame({ kind: "root", name, site });

    const { rows } = plain[0];
    const last = rows.findLastIndex((_, row) => tests.changes(row, "switch").length > 0);
    const matters = last >= 0 && (last === rows.length - 1 || taylor.every(({ verdict }) => !BLAMED.has(verdict)));
    const flipped = matters ? tests.changes(last, "switch").sort((a, b) => b[1] - a[1]) : [];
    return { taylor, flips: flipped.map(([{ site }, points]) => ({ site, size: rows[last].size, points })) };
  }

  /** Whether branches give the function a slope that L, which is right with them held, does not have. */
  private blameStaircase(plain: TaylorResult, index: number, row: number, tests: HeldTests): boolean {
    if (!tests.test(tests.subject.tangent, "free")[index].passed) return false;
    const flipped = tests
      .changes(row, "switch")
      .sort((a, b) => b[1] - a[1])
      .map(([probe]) => probe);
    const loop = flipped.find(({ iteration }) => iteration)?.iteration;
    // Where smaller differences do agree with L, it is the slope of a dead zone that the code asks for.
    if (loop) this.blame({ kind: "iteration", site: loop });
    else if (flipped.length > 0 && !plain.passed) this.blame({ kind: "branch", site: flipped[0].site });
    else return false;
    return true;
  }

  private async judgeOutput(plain: TaylorResult, index: number, tests: HeldTests): Promise<JudgedTaylorResult> {
    const { tangent } = tests.subject;
    const held = tests.test(tangent, "free")[index];
    const flips = plain.rows.map((_, row) => tests.changes(row, "switch").length > 0);
    if (held.passed && flips.includes(true)) {
      const converges = plain.rows.some(({ remainder }, row) => !flips[row] && remainder <= TAYLOR_TOLERANCE);
      return converges ? judged(plain, "pass") : judged(held, "pass: branches held");
    }

    const stopped = tests.test(tangent, "held")[index];
    const stops = tests.changes(Math.floor(flips.length / 2), "stopGradient");
    if (stopped.passed && stops.length > 0) {
      for (const [probe] of stops) this.blame({ kind: "stopGradient", site: probe.site });
      return judged(plain, "simplified");
    }

    const rules = await this.blameRules("tangent", (variant) => tests.test(variant.tangent, "held")[index].passed);
    if (rules.length > 0) {
      const meant = rules.every(({ name }) => this.source.simplified?.includes(name));
      return judged(plain, meant ? "simplified" : "differs: custom rule");
    }

    // Native code rounds otherwise than js, and so may break a tie the other way.
    if (flips.at(-1) && tests.test(await this.tangentOnJs(), "held")[index].passed)
      return judged(plain, "inconclusive: flips");
    if (stopped.passed || levelsOff(stopped.rows)) return judged(plain, "wrong");
    return judged(plain, flips.includes(true) ? "inconclusive: flips" : "inconclusive");
  }
}

/** Verdicts that flips at larger sizes have no part in. */
const BLAMED = new Set<Verdict>(["simplified", "differs: custom rule", "wrong"]);

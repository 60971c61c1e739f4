/** Compiles random programs, many at a time, and compares what comes out with the oracle. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import ndarray from "ndarray";
import { compile, type CompileOptions } from "../../../ad-transform/compile.js";
import { loadRoutines } from "../../../ad-transform/load.js";
import type { Backend, Kernel } from "../../../ad-transform/runtime/backend.js";
import { seededRandom } from "../../../ad-transform/verify/random.js";
import { genomes, type Genome } from "./genes.js";
import { Dual, onDuals, plain, slopeOf, Unfit, valueOf, type Value } from "./oracle.js";
import { PRELUDE, spell } from "./program.js";
import { EXTENTS } from "./scope.js";
import { trafficOf } from "./traffic.js";

export interface Mode extends CompileOptions {
  backends: Backend[];
}

const { n, nz, ny, nx } = EXTENTS;
const SIZE = 2 * n + (2 * nz + 1) * ny * nx + 2;
const TOLERANCE = 1e-9;

const random = seededRandom(1);
const vector = (low: number, high: number, length = SIZE): number[] =>
  Array.from({ length }, () => low + (high - low) * random());
const [POINT, DIRECTION, WEIGHTS] = [vector(-0.6, 1.4), vector(-1, 1), vector(-1, 1)];
const SETUP = {
  ...EXTENTS,
  two: 2,
  on: true,
  order: Int32Array.of(3, 0, 3, 5, 1, 1),
  w: Float64Array.from(vector(-1, 1, n)),
};

/** Holds a part of a state's values: in a typed array, a plain one, or a view of a longer array. */
type Layout = "typed" | "plain" | "views";

/** The values before and after a view, which nothing may touch. */
const [MARGIN, UNTOUCHED] = [3, 7e77];

const setupFor = (point: Value[]) => ({ ...SETUP, start: Float64Array.from(point.slice(0, n), plain) });

function stateOf(values: Value[], layout: Layout) {
  const rest = [...values];
  const margin = Array<number>(layout === "views" ? MARGIN : 0).fill(UNTOUCHED);
  const stores: number[][] = [];
  const take = (count: number): number[] => {
    const part = [...margin, ...rest.splice(0, count), ...margin] as number[];
    stores.push(layout === "plain" ? part : (Float64Array.from(part) as never));
    return stores.at(-1)!;
  };
  const inside = (store: number[]): number[] =>
    layout === "views" ? ((store as never as Float64Array).subarray(MARGIN, -MARGIN) as never) : store;
  const field = (...shape: number[]) => ndarray(take(shape.reduce((a, b) => a * b)), shape, undefined, margin.length);
  const [x, y] = [inside(take(n)), inside(take(n))];
  const state = {
    x,
    y,
    a: field(nz, ny, nx),
    b: field(nz, ny, nx),
    c: field(ny, nx),
    p: rest[0],
    inner: { q: rest[1] },
  };
  const read = (): Value[] => {
    if (stores.some((store) => margin.some((value, i) => store[i] !== value || store.at(-1 - i) !== value)))
      throw new Error("A store fell outside a view");
    return [...stores.flatMap((store) => [...inside(store)]), state.p, state.inner.q];
  };
  return { state, read };
}

/** Calls `f` on a state for each vector, and gives the vectors as it leaves them. */
function appliedTo<T extends Value>(f: Kernel, vectors: T[][], layout: Layout): T[][] {
  const states = vectors.map((values) => stateOf(values, layout));
  f(...([...states.map(({ state }) => state), setupFor(vectors[0])] as never[]));
  return states.map(({ read }) => read() as T[]);
}

/** The values that an adjoint may hold on its tape for each store of the source, and for the source as a whole. */
const [TAPE_PER_STORE, TAPE_BESIDES] = [8, 32];

/** A state far larger than the part that a program uses, so that a copy of a whole array stands out. */
function roomyState() {
  const filled = (length: number) => Float64Array.from({ length }, (_, i) => POINT[i % SIZE]);
  const field = (...shape: number[]) => ndarray(filled(shape.reduce((a, b) => a * b)), shape);
  const [a, b] = [0, 1].map(() => field(4 * nz, 6 * ny, 4 * nx));
  return { x: filled(600), y: filled(600), a, b, c: field(30 * ny, 15 * nx), p: 0.3, inner: { q: 0.7 } };
}

/** The most that the tape may hold for `roomyState`. The states of a checkpointed loop have a budget of their own. */
function tapeLimit(source: ReturnType<typeof onDuals>, text: string): number {
  if (text.includes("checkpointed")) return Infinity;
  try {
    return TAPE_PER_STORE * source(roomyState(), setupFor(POINT)) + TAPE_BESIDES;
  } catch (error) {
    if (error instanceof Unfit) return NaN;
    throw error;
  }
}

function tapeFaults({ mostOnTape }: Subject, A: Kernel): string[] {
  if (Number.isNaN(mostOnTape)) return [];
  const states = Number.isFinite(mostOnTape)
    ? [roomyState(), roomyState()]
    : [POINT, WEIGHTS].map((values) => stateOf(values, "typed").state);
  const { peak, left } = trafficOf(() => A(...([...states, setupFor(POINT)] as never[])));
  return [
    ...(peak > mostOnTape ? [`tape: it holds ${peak} values, and the stores allow ${mostOnTape}`] : []),
    ...(left !== 0 ? [`tape: ${left} values are left on it`] : []),
  ];
}

const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const largest = (values: number[]): number => Math.max(1, ...values.map(Math.abs));

function difference(what: string, actual: number[], expected: number[], scale = largest(expected)): string[] {
  const at = expected.findIndex((value, i) => !(Math.abs(actual[i] - value) <= TOLERANCE * scale));
  return at < 0 ? [] : [`${what}: element ${at} is ${actual[at]}, not ${expected[at]}`];
}

interface Subject {
  entry: string;
  text: string;
  values: number[];
  tangent: number[];
  /** NaN if the program is unfit on `roomyState`. */
  mostOnTape: number;
  /** Weights · Hessian (direction, point). Not defined with stopGradient, which is no function of its value alone. */
  curvature?: number;
}

/** Undefined if the program is unfit, or so ill-conditioned that rounding could pass for a fault. */
function subjectOf(text: string, entry: string, { secondOrder }: Mode): Subject | undefined {
  const source = onDuals(PRELUDE + text, entry);
  const run = (input: (x: number, i: number) => Value): Value[] => appliedTo(source, [POINT.map(input)], "plain")[0];
  try {
    const [results, nearby] = [0, 1e-13].map((shift) => run((x, i) => new Dual(x + shift * WEIGHTS[i], DIRECTION[i])));
    const [values, tangent] = [valueOf, slopeOf].map((part) => results.map(part) as number[]);
    const drift = [valueOf, slopeOf].flatMap((part) =>
      difference("", nearby.map(part) as number[], results.map(part) as number[]),
    );
    if (drift.length > 0) return undefined;
    const subject = { entry, text, values, tangent, mostOnTape: tapeLimit(source, text) };
    if (!secondOrder || text.includes("stopGradient")) return subject;
    const second = run((x, i) => new Dual(new Dual(x, DIRECTION[i]), new Dual(x, 0)));
    return { ...subject, curvature: dot(WEIGHTS, second.map(slopeOf).map(slopeOf) as number[]) };
  } catch (error) {
    if (error instanceof Unfit) return undefined;
    throw error;
  }
}

function faultsOf({ values, tangent, curvature }: Subject, [M, L, A, LA]: Kernel[], layout: Layout): string[] {
  const applied = (f: Kernel, vectors: number[][]): number[][] => appliedTo(f, vectors, layout);
  const [basic, perturbation] = applied(L, [POINT, DIRECTION]);
  const [, adjoint] = applied(A, [POINT, WEIGHTS]);
  const faults = [
    ...difference("M", applied(M, [POINT])[0], values),
    ...difference("L's basic state", basic, values),
    ...difference("L", perturbation, tangent),
    ...difference("A", [dot(adjoint, DIRECTION)], [dot(WEIGHTS, tangent)], largest([...tangent, ...adjoint])),
  ];
  if (curvature === undefined) return faults;
  const [, , gradient, product] = applied(LA, [POINT, DIRECTION, WEIGHTS, POINT.map(() => 0)]);
  return [
    ...faults,
    ...difference("LA's adjoint", gradient, adjoint),
    ...difference("LA", [dot(product, POINT)], [curvature], largest([...product, ...adjoint])),
  ];
}

/** The faults of each subject. If they do not compile together, the halves are tried apart. */
async function examine(subjects: Subject[], mode: Mode): Promise<string[][]> {
  if (subjects.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), "mm5ad-fuzz-"));
  try {
    const file = join(folder, "programs.ts");
    writeFileSync(file, PRELUDE + subjects.map(({ text }) => text).join("\n"));
    const { entries, sources } = compile([file], mode);
    const families = entries.length / sources.length;
    const faults = subjects.map((): string[] => []);
    for (const backend of mode.backends) {
      const notices: string[] = [];
      const loaded = await loadRoutines(entries, folder, { backend, notify: (text) => notices.push(text) });
      if (loaded.backend !== backend) throw new Error(notices.join("\n"));
      subjects.forEach((subject, index) => {
        const first = families * sources.findIndex(({ name }) => name === subject.entry);
        const kernels = entries.slice(first, first + families).map((entry) => loaded.kernels[loaded.keyOf(entry)]);
        try {
          const found = [
            ...faultsOf(subject, kernels, "typed"),
            ...faultsOf(subject, kernels, "views").map((fault) => `on views, ${fault}`),
            ...(backend === "js" ? tapeFaults(subject, kernels[2]) : []),
          ];
          faults[index].push(...found.map((fault) => `${backend} ${fault}`));
        } catch (error) {
          faults[index].push(`${backend} ${(error as Error).stack}`);
        }
      });
    }
    return faults;
  } catch (error) {
    if (subjects.length === 1) return [[String((error as Error).stack)]];
    const half = subjects.length >> 1;
    return [...(await examine(subjects.slice(0, half), mode)), ...(await examine(subjects.slice(half), mode))];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The faults of one text that exports `f`, which must be fit. */
export async function faultsOfText(text: string, mode: Mode): Promise<string[]> {
  return (await examine([subjectOf(text, "f", mode)!], mode))[0];
}

export interface Failure {
  genome: Genome;
  text: string;
  faults: string[];
}

export interface Batch {
  compared: number;
  /** Those whose Jacobian differs from the identity in more than the one row that every program changes. */
  nontrivial: number;
  failures: Failure[];
}

export async function runBatch(seed: number, count: number, mode: Mode, statements?: number): Promise<Batch> {
  const fit = fc.sample(genomes(statements), { seed, numRuns: count }).flatMap((genome, index) => {
    const subject = subjectOf(spell(genome, `f${index}`), `f${index}`, mode);
    return subject ? [{ ...subject, genome }] : [];
  });
  const faults = await examine(fit, mode);
  return {
    compared: fit.length,
    nontrivial: fit.filter(({ tangent }) => tangent.filter((slope, i) => slope !== DIRECTION[i]).length > 1).length,
    failures: fit.flatMap(({ genome, text }, i) => (faults[i].length > 0 ? [{ genome, text, faults: faults[i] }] : [])),
  };
}

/** The smallest failing program that fast-check reaches in the given time. */
export async function shrink(failure: Failure, mode: Mode, seconds: number): Promise<Failure> {
  let smallest = failure;
  const passed = new Set<string>();
  const property = fc.asyncProperty(genomes(), async (genome) => {
    const text = spell(genome, "f");
    if (text === smallest.text) return false;
    const subject = !passed.has(text) && subjectOf(text, "f", mode);
    const [faults] = subject ? await examine([subject], mode) : [[]];
    if (faults.length > 0) smallest = { genome, text, faults };
    else passed.add(text);
    return faults.length === 0;
  });
  await fc.check(property, { examples: [[failure.genome]], numRuns: 1, interruptAfterTimeLimit: 1000 * seconds });
  return smallest;
}

/** What the project holds itself to, beside what was measured. */
import type { Methods, Outcome } from "./assimilation.js";
import { caseName, RUNS, unitCost, type Physics, type Run, type Size, type Timing } from "./model.js";
import type { Results } from "./results.js";

export interface Target {
  title: string;
  /** Each must be within the bound. One that is undefined could not be measured on this machine. */
  figures: (number | undefined)[];
  sense: "at most" | "at least";
  must: number;
  aim?: number;
}

const SIZES: Size[] = ["small", "large"];

const bounded =
  (sense: Target["sense"]) =>
  (title: string, figures: Target["figures"], must: number, aim?: number): Target => ({
    title,
    figures,
    sense,
    must,
    aim,
  });
const [atMost, atLeast] = [bounded("at most"), bounded("at least")];

const ratio = (a?: number, b?: number): number | undefined => (a === undefined || b === undefined ? undefined : a / b);

function modelTargets(timings: Timing[]): Target[] {
  const cost = (physics: Physics, size: Size, run: Run, backend = "native", threads = 1): number | undefined => {
    const name = caseName(physics, size);
    const timing = timings.find((each) => each.case === name && each.backend === backend && each.threads === threads);
    return timing && unitCost(timing, run);
  };
  const forward = SIZES.map((size) => cost("standard", size, "forward"));
  const inForwardRuns = (physics: Physics, run: Run): Target["figures"] =>
    SIZES.map((size) => ratio(cost(physics, size, run), cost(physics, size, "forward")));
  const gain = RUNS.map((run) => ratio(cost("standard", "large", run), cost("standard", "large", run, "native", 2)));
  const slowdown = (size: Size): Target["figures"] =>
    RUNS.map((run) => ratio(cost("standard", size, run, "js"), cost("standard", size, run)));
  return [
    atMost("Forward, ns a point and step: small, large", forward, 100, 60),
    atMost("Tangent / forward: small, large", inForwardRuns("standard", "tangent"), 2, 1.6),
    atMost("Adjoint / forward: small, large", inForwardRuns("standard", "adjoint"), 3.5, 2.5),
    atMost("Adjoint / forward, full physics: small, large", inForwardRuns("full", "adjoint"), 4.5, 3.5),
    atLeast("Gain from two threads, large: M, L, A", gain, 1.6, 1.85),
    ...SIZES.map((size) => atMost(`js / native, ${size}: M, L, A`, slowdown(size), 8, 4)),
  ];
}

/** Of the full method's. */
export function sharesOf(
  { cost, seconds }: Outcome,
  { firstCost, full }: Methods,
): { reduction: number; time: number } {
  return { reduction: (firstCost - cost) / (firstCost - full.cost), time: seconds / full.seconds };
}

export function targetsOf({ model, twin, builds, kernels, assimilation }: Results): Target[] {
  const targets = model ? modelTargets(model) : [];
  if (twin) targets.push(atMost(`Twin experiment of ${twin.iterations} iterations, s`, [twin.seconds], 6, 3));
  if (builds) {
    targets.push(atMost("Regenerating the model, s", [builds.cold.regenerating], 15, 5));
    targets.push(atMost("Native build from cold, s", [builds.cold.compiling], 90, 30));
  }
  if (kernels) {
    const againstAdolc = kernels.map(({ ours, adolc }) => ratio(adolc?.gradient, ours));
    const againstHand = kernels.map(({ ours, byHand }) => ours / byHand);
    targets.push(atLeast("ADOL-C / ours: RK4, mixture, stencil", againstAdolc, 5));
    targets.push(atMost("Ours / hand-written: RK4, mixture, stencil", againstHand, 1.5));
  }
  if (assimilation) {
    const { methods, many } = assimilation;
    const { reduction, time } = sharesOf(methods.incremental[0], methods);
    const againstModel = RUNS.map((run) => many.observer[run] / many.model[run]);
    targets.push(atLeast("Incremental / full 4D-Var: cost reduction", [reduction], 0.95));
    targets.push(atMost("Incremental / full 4D-Var: time", [time], 0.5));
    targets.push(atMost("100,000 observations / model: M, L, A", againstModel, 1));
  }
  return targets;
}

export function verdict({ figures, sense }: Target, bound: number): "met" | "missed" | "not measured" {
  const measured = figures.filter((figure) => figure !== undefined);
  if (!measured.every((figure) => (sense === "at most" ? figure <= bound : figure >= bound))) return "missed";
  return measured.length === figures.length ? "met" : "not measured";
}

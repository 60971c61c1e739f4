/** The results as Markdown tables, as docs/performance.md has them. */
import { format } from "prettier";
import { formatSize } from "../../drivers/common/memory.js";
import type { Methods, Outcome } from "./assimilation.js";
import { RUNS, unitCost, type Timing } from "./model.js";
import type { Results } from "./results.js";

type Cell = string | number;

/** To three digits. */
const figure = (value: number | undefined): string =>
  value === undefined ? "-" : value >= 99.95 ? value.toFixed(0) : value.toPrecision(3);

const milliseconds = (seconds: number | undefined): string => figure(seconds && 1e3 * seconds);

function table(title: string, header: string[], rows: Cell[][] = []): string {
  if (rows.length === 0) return "";
  const lines = [header, header.map(() => "-"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return `## ${title}\n\n${lines.join("\n")}`;
}

/** The chosen timings over those of the same case on one native thread, or with a power of -1 the inverse. */
function ratios(timings: Timing[], title: string, isChosen: (timing: Timing) => boolean, power: 1 | -1): Cell[][] {
  return timings.filter(isChosen).flatMap((timing) => {
    const base = timings.find((each) => each.case === timing.case && each.backend === "native" && each.threads === 1);
    return base
      ? [[timing.case, title, ...RUNS.map((run) => figure((unitCost(timing, run) / unitCost(base, run)) ** power))]]
      : [];
  });
}

export function report(results: Results): Promise<string> {
  const { model, twin, builds, scaling, budget, kernels, assimilation } = results;
  const tables = [
    table(
      "The model",
      ["Case", "Back end", "Threads", "Steps", "M, ns", "L, ns", "A, ns", "L / M", "A / M", "With parameters"],
      model?.map((timing) => [
        ...[timing.case, timing.backend, timing.threads, timing.steps],
        ...RUNS.map((run) => figure(unitCost(timing, run))),
        ...[timing.tangent, timing.adjoint, timing.adjointWithParameters].map((seconds) =>
          figure(seconds / timing.forward),
        ),
      ]),
    ),
    table(
      "Threads and back ends",
      ["Case", "Ratio of times", "M", "L", "A"],
      model && [
        ...ratios(model, "1 thread / 2", ({ threads }) => threads === 2, -1),
        ...ratios(model, "js / native", ({ backend }) => backend === "js", 1),
      ],
    ),
    table("The twin experiment", ["Iterations", "Whole command, s"], twin && [[twin.iterations, figure(twin.seconds)]]),
    table(
      "Builds",
      ["Build", "Regenerating, s", "Compiling, s", "C files compiled"],
      builds &&
        Object.entries({ "From cold": builds.cold, "After changing one scheme": builds.changed }).map(
          ([title, { regenerating, compiling, files }]) => [title, figure(regenerating), figure(compiling), files],
        ),
    ),
    table(
      "Scaling",
      ["Grid", "Points", "Steps", "M, ns", "L, ns", "A, ns", "Peak resident"],
      scaling?.map((row) => [
        ...[`${row.grid.ny} × ${row.grid.nx} × ${row.grid.nz}`, row.points, row.steps],
        ...RUNS.map((run) => figure(unitCost(row, run))),
        formatSize(row.peak),
      ]),
    ),
    table(
      "Under a memory budget",
      ["Budget", "Steps", "All states", "States in memory", "Peak resident", "More forward runs"],
      budget && [
        [
          ...[formatSize(budget.budget), budget.steps, formatSize(budget.trajectory), budget.statesInMemory],
          ...[formatSize(budget.peak), budget.extraForwardRuns.toFixed(2)],
        ],
      ],
    ),
    table(
      "Kernels outside weather",
      ["Gradient", "Ours, ms", "Hand-written, ms", "ADOL-C, ms", "Its taping, ms", "Ours / hand-written", "Difference"],
      kernels?.map(({ title, ours, byHand, adolc, difference }) => [
        title,
        ...[ours, byHand, adolc?.gradient, adolc?.taping].map(milliseconds),
        figure(ours / byHand),
        difference.toExponential(0),
      ]),
    ),
    table(
      "Incremental 4D-Var",
      [
        "Method",
        "Iterations",
        "Last cost",
        "Share of reduction, %",
        "CPU, s",
        "Share of time, %",
        "Full, to that cost, s",
      ],
      assimilation &&
        [assimilation.methods.full, ...assimilation.methods.incremental].map((outcome) => {
          const { reduction, time } = sharesOf(outcome, assimilation.methods);
          return [
            ...[outcome.title, outcome.iterations, outcome.cost.toFixed(0)],
            ...[100 * reduction, outcome.seconds, 100 * time, outcome.fullSeconds].map(figure),
          ];
        }),
    ),
    table(
      "Many observations",
      ["Run", "Model, s", "Observations, s", "Observations / model"],
      assimilation &&
        RUNS.map((run) => {
          const [model, observer] = [assimilation.many.model[run], assimilation.many.observer[run]];
          return [run, ...[model, observer, observer / model].map(figure)];
        }),
    ),
  ];
  return format(tables.join("\n\n"), { parser: "markdown" });
}

/** Of the full method's. */
function sharesOf({ cost, seconds }: Outcome, { firstCost, full }: Methods): { reduction: number; time: number } {
  return { reduction: (firstCost - cost) / (firstCost - full.cost), time: seconds / full.seconds };
}

/** Times the forward model, the tangent linear and the adjoint on built-in grids. */
import { Command } from "commander";
import { idealisedStorm } from "../drivers/cases/idealised-storm.js";
import { addScaled } from "../drivers/minimisers/vectors.js";
import { createModel } from "../drivers/model/create-model.js";
import type { Model } from "../drivers/model/model.js";
import { runForward, runTangent, Trajectory } from "../drivers/model/window.js";
import { formatTable, progress } from "../drivers/runs/progress.js";
import { loadSettings } from "../drivers/settings/settings.js";

const SMALL = { grid: { ny: 26, nx: 31, nz: 10, spacing: 120e3 }, timeStep: 360, steps: 30 };
const LARGE = { grid: { ny: 76, nx: 91, nz: 23, spacing: 40e3 }, timeStep: 120, steps: 4 };
const DRY = ["IDRY=1", "IBLTYP=0"];

const CASES = [
  { name: "idealised-dry-small", ...SMALL, physics: DRY },
  { name: "idealised-dry-large", ...LARGE, physics: DRY },
  { name: "idealised-standard-small", ...SMALL, physics: [] },
  { name: "idealised-standard-large", ...LARGE, physics: [] },
];

const LEAST_ROUNDS = 3;
const LEAST_SECONDS = 2;

type Times = Record<"forward" | "tangent" | "adjoint", number>;
type Row = { case: string; backend: string; threads: number; points: number; steps: number } & Times;

/** The best time of each kind of run. They take turns, so that a busy spell of the machine slows all alike. */
function measure(model: Model, steps: number): Times {
  const { control } = model;
  const perturbation = control.map((value, i) => 1e-3 * value * Math.sin(i));
  const gradient = model.controlLayout.create();
  const trajectory = new Trajectory(model, steps);
  trajectory.record(control);

  const best = { forward: Infinity, tangent: Infinity, adjoint: Infinity };
  const time = (kind: keyof Times, action: () => void): void => {
    const start = performance.now();
    action();
    best[kind] = Math.min(best[kind], (performance.now() - start) / 1000);
  };
  const end = performance.now() + 1000 * LEAST_SECONDS;
  for (let round = 0; round < LEAST_ROUNDS || performance.now() < end; round++) {
    time("forward", () => runForward(model, control, steps));
    time("tangent", () => runTangent(model, control, perturbation, steps));
    time("adjoint", () =>
      trajectory.adjoint((step, fields, adjoint) => {
        if (step === steps) addScaled(adjoint, 1, fields);
      }, gradient),
    );
  }
  return best;
}

function table(rows: Row[]): string {
  return formatTable([
    ["case", "back end", "steps", "forward, s", "tangent, s", "adjoint, s", "ns/point/step", "tan/fwd", "adj/fwd"],
    ...rows.map(({ case: name, backend, points, steps, forward, tangent, adjoint }) => [
      name,
      backend,
      String(steps),
      ...[forward, tangent, adjoint].map((seconds) => seconds.toPrecision(3)),
      ((1e9 * forward) / (points * steps)).toFixed(0),
      ...[tangent, adjoint].map((seconds) => (seconds / forward).toFixed(2)),
    ]),
  ]);
}

const { json } = new Command("npm run bench --")
  .description("Time the model. The adjoint's time is the backward sweep, with all its recomputation.")
  .option("--json", "print JSON, with times in seconds")
  .parse()
  .opts();

const rows: Row[] = [];
for (const { name, grid, timeStep, steps, physics } of CASES) {
  const weatherCase = idealisedStorm({ ...grid, hours: 6 });
  const settings = loadSettings({ set: [...physics, `TISTEP=${timeStep}`] }, weatherCase);
  for (const backend of ["native", "js"] as const) {
    const model = await createModel(weatherCase, settings, { backend, notify: progress });
    if (model.backend !== backend) continue;
    progress(`Timing ${name} on ${backend}`);
    rows.push({
      case: name,
      backend,
      threads: 1,
      points: grid.ny * grid.nx * grid.nz,
      steps,
      ...measure(model, steps),
    });
  }
}
console.log(json ? JSON.stringify(rows, null, 2) : table(rows));

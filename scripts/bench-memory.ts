/** Measures a 12 h sensitivity on 76 × 91 × 23 points under a memory budget, in a process of its own. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { idealisedStorm } from "../drivers/cases/idealised-storm.js";
import { createModel } from "../drivers/model/create-model.js";
import { parseSize, peakMemory } from "../drivers/model/memory.js";
import { Trajectory } from "../drivers/model/window.js";
import { progress } from "../drivers/runs/progress.js";
import { loadSettings } from "../drivers/settings/settings.js";

const GRID = { ny: 76, nx: 91, nz: 23, spacing: 40e3, hours: 12 };
const SCRIPT = fileURLToPath(import.meta.url);

export interface MemoryResult {
  /** The budget, as `--memory` takes it. */
  memory: string;
  points: number;
  steps: number;
  statesInMemory: number;
  /** What all the states would take. */
  trajectoryBytes: number;
  /** Of the whole process. */
  peakResidentBytes: number;
  /** Counted during the backward sweep. */
  extraForwardSteps: number;
  extraForwardRuns: number;
}

export function measureMemory(memory = "1G"): MemoryResult {
  const args = ["--import", import.meta.resolve("tsx/esm"), SCRIPT, memory];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }));
}

async function measureHere(memory: string): Promise<MemoryResult> {
  const budget = parseSize(memory);
  if (budget === undefined) throw new Error(`${memory} is not a size such as 1G.`);
  const weatherCase = idealisedStorm(GRID);
  const settings = loadSettings({ set: ["TISTEP=120"] }, weatherCase);
  const model = await createModel(weatherCase, settings, { backend: "native", notify: progress });
  const steps = (3600 * GRID.hours) / model.timeStep;
  let forwardSteps = 0;
  const step = (n: number): void => {
    forwardSteps++;
    model.step(n);
  };

  const trajectory = new Trajectory({ ...model, step }, steps, { memory: budget });
  trajectory.record(model.control);
  forwardSteps = 0;
  const gradient = trajectory.adjoint((time, _, adjoint) => {
    if (time === steps) model.outputLayout.view(adjoint, "T").set(GRID.nz - 1, GRID.ny / 2, (GRID.nx - 1) / 2, 1);
  });
  if (!gradient.every(Number.isFinite)) throw new Error("The gradient is not finite.");
  return {
    memory,
    points: GRID.ny * GRID.nx * GRID.nz,
    steps,
    statesInMemory: trajectory.usage.statesInMemory,
    trajectoryBytes: steps * model.state.byteLength,
    peakResidentBytes: peakMemory(),
    extraForwardSteps: forwardSteps,
    extraForwardRuns: forwardSteps / steps,
  };
}

if (process.argv[1] === SCRIPT) console.log(JSON.stringify(await measureHere(process.argv[2] ?? "1G"), null, 2));

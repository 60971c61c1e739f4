/** Time and memory as the grid and the window each grow tenfold. */
import { peakMemory } from "../../drivers/common/memory.js";
import { progress } from "../../drivers/common/progress.js";
import { pointsOf, stormModel, timeModels, type Grid, type Times } from "./model.js";
import { callAlone } from "./processes.js";

const BASE: Grid = { ny: 26, nx: 31, nz: 10, spacing: 120e3, timeStep: 120 };
const TENFOLD: Grid = { ...BASE, ny: 83, nx: 97, spacing: 37.5e3 };
const STEPS = 30;

export interface Scaled extends Times {
  grid: Grid;
  points: number;
  steps: number;
  /** Resident bytes of the whole process, which keeps every step's state. */
  peak: number;
}

export async function timeAndWeigh(grid: Grid, steps: number): Promise<Scaled> {
  const model = await stormModel({ grid, physics: "standard", backend: "native", threads: 1, steps });
  const [times] = timeModels([model], steps, { rounds: 3, seconds: 2 });
  return { grid, points: pointsOf(grid), steps, ...times, peak: peakMemory() };
}

export function measureScaling(): Scaled[] {
  const runs: [Grid, number][] = [
    [BASE, STEPS],
    [TENFOLD, STEPS],
    [BASE, 10 * STEPS],
  ];
  return runs.map(([grid, steps]) => {
    progress(`Timing ${pointsOf(grid)} points over ${steps} steps`);
    return callAlone(import.meta.url, timeAndWeigh, grid, steps);
  });
}

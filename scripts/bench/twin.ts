/** The standard twin experiment, as a user runs it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { progress } from "../../drivers/common/progress.js";
import { inScratchFolder, ROOT, runNode } from "./processes.js";
import { bestTimes } from "./timing.js";

export interface TwinTime {
  seconds: number;
  iterations: number;
}

export function measureTwin(): TwinTime {
  progress("Timing mm5ad 4dvar");
  return inScratchFolder((out) => {
    const command = [join(ROOT, "bin/mm5ad.js"), "4dvar", "--out", out, "--overwrite"];
    // The first run fills the caches, if they are empty.
    const [seconds] = bestTimes([() => runNode(command)], { rounds: 3, seconds: 0 });
    const { iterations } = JSON.parse(readFileSync(join(out, "summary.json"), "utf8"));
    return { seconds, iterations: iterations.length - 1 };
  });
}

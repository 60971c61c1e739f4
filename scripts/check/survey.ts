/** Finds which code each configuration of the switches reaches, and picks the few that reach it all. */
import { relative } from "node:path";
import { Coverage } from "../../ad-transform/compiler.js";
import type { Path } from "../../ad-transform/verify/index.js";
import { modelEntries } from "../../drivers/commands/check/model-source.js";
import { counted } from "../../drivers/common/progress.js";
import type { Generated } from "../../drivers/simulation/kernels.js";
import { Window } from "../../drivers/simulation/window.js";
import { configurations, nameOf, type Configuration } from "./configurations.js";
import { ROOT, type Memory } from "./memory.js";
import { trialOf } from "./trial.js";

export interface Reach {
  configuration: Configuration;
  reached: string[];
  /** The files of model/ that have routines, of which it calls none. */
  idle: string[];
}

export interface Survey {
  chosen: Reach[];
  paths: Path[];
  /** The paths that no configuration takes. */
  missed: Path[];
}

export const fileOf = ({ site }: Path): string => relative(ROOT, site.file).replaceAll("\\", "/");
const keyOf = (path: Path): string => `${fileOf(path)}:${path.site.line}:${path.site.column} ${path.outcome}`;

export async function survey(memory: Memory): Promise<Survey> {
  let built: Coverage | undefined;
  const coverage = async (): Promise<Coverage> => (built ??= await Coverage.of(modelEntries()));
  const paths = memory.recall<Path[]>("paths") ?? memory.remember("paths", (await coverage()).paths);
  const files = [...new Set(paths.map(fileOf))];

  async function reachOf(configuration: Configuration): Promise<Reach> {
    const { run, steps } = trialOf(configuration, (await coverage()).built.loaded as unknown as Generated);
    const reached = (await coverage()).reachedBy(() => new Window(run.model, steps).run(run.model.control));
    const busy = new Set(reached.map(fileOf));
    const idle = files.filter((file) => !busy.has(file));
    return memory.remember(nameOf(configuration), { configuration, reached: reached.map(keyOf), idle }, idle);
  }

  const all = configurations();
  const reaches: Reach[] = [];
  for (const n of counted("Survey", all.length))
    reaches.push(memory.recall<Reach>(nameOf(all[n])) ?? (await reachOf(all[n])));

  // The defaults come first, and then whichever reaches the most that is new.
  const [chosen, covered] = [[] as Reach[], new Set<string>()];
  const gain = ({ reached }: Reach): number => reached.filter((key) => !covered.has(key)).length;
  for (let best = reaches[0]; gain(best) > 0; best = reaches.reduce((a, b) => (gain(b) > gain(a) ? b : a))) {
    chosen.push(best);
    for (const key of best.reached) covered.add(key);
  }
  // It only calls `step`, and runs in L and A alone.
  const isMissed = (path: Path): boolean => !covered.has(keyOf(path)) && path.routine !== "stepWithFixedDynamics";
  return { chosen, paths, missed: paths.filter(isMissed) };
}

/** 3D-Var with all the window's observations: a cycle of analyses, each of which takes those nearest to it in time. */
import { analyse, type Request } from "../../assimilation/analyse.js";
import { cycleAt, nextCycle, type Cycle } from "../../assimilation/cycles.js";
import type { OperatorOptions } from "../../assimilation/observations/operators.js";
import { formatDuration } from "../../common/dates.js";
import { groupBy } from "../../common/group-by.js";
import { progress } from "../../common/progress.js";
import type { Run } from "../../simulation/run.js";
import type { Leg } from "./course.js";

/** `interval` is in steps. An analysis that has no observations leaves its background as it is. */
export async function cycledThreeDVar(
  run: Run,
  request: Omit<Request, "method"> & OperatorOptions & { background: Float64Array },
  analyses: number,
  interval: number,
): Promise<{ course: Leg[]; used: number }> {
  const seconds = interval * run.model.timeStep;
  const shares = groupBy(
    request.observations.filter(({ kind }) => kind !== "rainfall"),
    ({ date }) => cycleAt((+date - +run.weatherCase.start) / 1000, "3dvar", seconds, analyses),
  );
  const course: Leg[] = [];
  let used = 0;
  let cycle: Cycle = {
    run: { ...run, settings: { ...run.settings, INCREMENTAL: false } },
    background: request.background,
  };
  for (let n = 0; n < analyses; n++) {
    const { run, background } = cycle;
    const observations = shares.get(n);
    let control = background;
    if (observations) {
      const analysis = await analyse(run, { ...request, method: "3dvar", observations, background, window: undefined });
      analysis.problem.trajectory.close();
      control = analysis.control;
      used += analysis.accepted.length;
      progress(`3D-Var at ${formatDuration(n * seconds)}: ${analysis.accepted.length} observations`);
    }
    course.push({ from: n * interval, run, control });
    if (n + 1 < analyses) cycle = await nextCycle(run, control, interval);
  }
  return { course, used };
}

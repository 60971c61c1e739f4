/** 3D-Var with all the window's observations: a cycle of analyses, each of which takes those nearest to it in time. */
import type { Vector } from "../../algebra/vector.js";
import type { Reports } from "../../assimilation/cost/reports-term.js";
import { cycleAt, nextCycle, type Cycle } from "../../assimilation/cycles.js";
import { analyse } from "../../assimilation/pose.js";
import { formatDuration, secondsBetween } from "../../common/dates.js";
import { groupBy } from "../../common/group-by.js";
import { progress } from "../../common/progress.js";
import type { Run } from "../../simulation/run.js";
import type { Forecast } from "./forecasts.js";

/** The run's own choices of these are for 4D-Var. */
const PLAIN = { INCREMENTAL: false, ADJUST_STATE: true, ADJUST_BDY: false, ESTIMATE: [] };

/** `interval` is in steps. An analysis that has no observations leaves its background as it is. */
export function cycledThreeDVar(
  run: Run,
  { background, covariance, reports }: { background: Vector; covariance?: string; reports: Reports },
  analyses: number,
  interval: number,
): { forecasts: Forecast[]; used: number } {
  const seconds = interval * run.model.timeStep;
  const shares = groupBy(
    reports.observations.filter(({ kind }) => kind !== "rainfall"),
    ({ date }) => cycleAt(secondsBetween(run.weatherCase.start, date), "3dvar", seconds, analyses),
  );
  const forecasts: Forecast[] = [];
  let used = 0;
  let cycle: Cycle = { run: { ...run, settings: { ...run.settings, ...PLAIN } }, background };
  for (let n = 0; n < analyses; n++) {
    const observations = shares.get(n);
    let control = cycle.background;
    if (observations) {
      const request = { background: control, covariance, reports: { ...reports, observations } };
      const analysis = analyse(cycle.run, { ...request, method: "3dvar" });
      const { length } = analysis.reports!.screening.accepted;
      control = analysis.control;
      used += length;
      progress(`3D-Var at ${formatDuration(n * seconds)}: ${length} observations`);
    }
    forecasts.push({ from: n * interval, model: cycle.run.model, control });
    if (n + 1 < analyses) cycle = nextCycle(cycle.run, control, interval);
  }
  return { forecasts, used };
}

/** Where a row of analyses gets its observations: from files of reports or of fields, or from a true run. */
import { secondsBetween } from "../common/dates.js";
import { stepsTo, type Run } from "../simulation/run.js";
import { sampleFields, type FieldSeries } from "../simulation/sampler.js";
import { readGriddedObservations } from "./cost/gridded-files.js";
import { planOf, type Plan } from "./cost/plan.js";
import type { Reach } from "./cost/reports-term.js";
import type { Method } from "./method.js";
import type { Operators } from "./observations/operators.js";
import type { Request } from "./pose.js";
import { divideAmongCycles, type Share } from "./selection.js";
import type { Timetable } from "./timetable.js";
import { twinObservations } from "./twin/network.js";

/** Gives its part of the request of one cycle, counted from 0, whose run this is. */
export type Source = (run: Run, cycle: number) => Pick<Request, "reports" | "gridded">;

export function reportsSource(
  run: Run,
  { method, window }: Required<Reach>,
  reading: Share,
  operators: Operators,
): Source {
  const shares = divideAmongCycles(run, method, window, reading);
  return (_, cycle) => ({ reports: { ...shares[cycle], operators } });
}

export function griddedSource(run: Run, method: Method, timetable: Timetable, paths: string[]): Promise<Source> {
  // 3D-Var has one time, and so no change between two from which to take the weights.
  const { SCLTIM1, SCLTIM2 } = run.settings;
  const settings = { ...run.settings, ...(method === "3dvar" && SCLTIM1 + SCLTIM2 === 0 && { NCEP_WEIGHT: 1 }) };
  return fieldsSource({ ...run, settings }, timetable, [], (plan) => readGriddedObservations(paths, run, plan));
}

/** `truth` is the case's run from its own start, which may be before that of `run`. Its initial state is kept too. */
export async function twinSource(run: Run, truth: Run, timetable: Timetable, operators: Operators): Promise<Source> {
  const { model } = truth;
  const minutes = secondsBetween(truth.weatherCase.start, run.weatherCase.start) / 60;
  const lead = stepsTo(model, "The time of --initial", minutes);
  const fields = await fieldsSource(run, timetable, [0], ({ times }) => {
    const trueTimes = times.map((time) => lead + time);
    return new Map([...sampleFields(model, model.control, trueTimes)].map(([time, state]) => [time - lead, state]));
  });
  return (own, cycle) => {
    const timed = { ...own, settings: { ...own.settings, ...timetable.timesOf(cycle) } };
    const observations = twinObservations(timed, truth, operators);
    return {
      ...fields(own, cycle),
      ...(observations.length > 0 && { reports: { observations, operators, areExact: true } }),
    };
  };
}

/** `fetch` is called once, for the times of all cycles. Those in `besides` are held in each, though not observed. */
async function fieldsSource(
  { model, settings }: Run,
  { window, timesOf }: Timetable,
  besides: number[],
  fetch: (plan: Plan) => FieldSeries | Promise<FieldSeries>,
): Promise<Source> {
  const plan = planOf({ model, settings: { ...settings, ...timesOf(0) } });
  const held = [...new Set([...besides, ...plan.times])];
  const inCycle = (cycle: number): number[] => held.map((time) => cycle * window + time);
  const all = await fetch({ ...plan, times: [...new Set([...Array(settings.CYCLES).keys()].flatMap(inCycle))] });
  return (_, cycle) => {
    const times = plan.times.filter((time) => time > 0 || timesOf(cycle).OBSTIME.includes(0));
    const fields = new Map(inCycle(cycle).map((time, n) => [held[n], all.get(time)!]));
    return { gridded: { plan: { ...plan, times }, fields } };
  };
}

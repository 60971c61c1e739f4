import type { Run } from "../simulation/run.js";
import { stabilityWatch } from "../simulation/stability.js";
import { runForward } from "../simulation/window.js";
import type { FieldSeries } from "./cost/direct-observations.js";
import type { Observer } from "./observations/observer.js";

/** The forecast from `control` at these times. Fails if it is unstable. */
export function sampleRun(run: Run, control: Float64Array, times: readonly number[]): FieldSeries {
  const { model } = run;
  const watch = stabilityWatch(run);
  const samples = new Map<number, Float64Array>();
  runForward(model, control, Math.max(0, ...times), (time, fields) => {
    watch(time, fields);
    if (times.includes(time)) samples.set(time, fields.slice(0, model.fieldLayout.size));
  });
  return samples;
}

/** H of the forecast from `control`. Fails if that is unstable. */
export function simulateRun(run: Run, observer: Observer, control: Float64Array): Float64Array {
  const watch = stabilityWatch(run);
  const values = new Float64Array(observer.size);
  runForward(run.model, control, observer.times.at(-1) ?? 0, (time, fields) => {
    watch(time, fields);
    observer.simulate(time, fields, values);
  });
  return values;
}

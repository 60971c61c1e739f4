/** A method's estimate of the weather through the window and on: one run, or in a cycle several laid end to end. */
import { addScaled } from "../../algebra/vectors.js";
import type { Run } from "../../simulation/run.js";
import { stabilityWatch } from "../../simulation/stability.js";
import { runForward, type Visitor } from "../../simulation/window.js";

/** A run that holds from a time, in steps, until the next one begins. */
export interface Leg {
  from: number;
  run: Run;
  control: Float64Array;
}

/** Visits each time up to `steps` once. Rain accumulates across the legs. */
export function follow(course: Leg[], steps: number, visit: Visitor): void {
  const { fieldLayout, outputLayout } = course[0].run.model;
  const outputs = outputLayout.create();
  const rain = outputs.subarray(fieldLayout.size);
  const fallen = rain.slice();
  course.forEach(({ from, run, control }, n) => {
    const next = course[n + 1]?.from;
    const watch = stabilityWatch(run);
    runForward(run.model, control, (next ?? steps) - from, (time, fields) => {
      watch(time, fields);
      outputs.set(fields);
      addScaled(rain, 1, fallen);
      if (from + time !== next) visit(from + time, outputs);
    });
    fallen.set(rain);
  });
}

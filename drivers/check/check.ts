import { stabilityWatch } from "../forecast/stability.js";
import { runForward } from "../model/window.js";
import { formatDuration, progress } from "../runs/progress.js";
import { conduct, openRun, requireBoundaries, type RunOptions } from "../runs/run.js";
import { checkModel } from "./model-check.js";
import { presentCheck } from "./outcome.js";

const WINDOW_SECONDS = 3 * 3600;

export async function check(options: RunOptions): Promise<void> {
  const run = await openRun(options);
  const { model } = run;
  const steps = Math.ceil(WINDOW_SECONDS / model.timeStep);
  requireBoundaries(model, "The check", steps);

  await conduct(run, {
    command: "check",
    title: "Check of the derivatives",
    perform(folder) {
      folder.summarise({ steps });
      runForward(model, model.control, steps, stabilityWatch(run));
      progress(`Testing the tangent linear and the adjoint over ${formatDuration(steps * model.timeStep)}`);
      const { taylor, dotProduct } = checkModel(model, steps);
      return presentCheck(taylor, dotProduct);
    },
  });
}

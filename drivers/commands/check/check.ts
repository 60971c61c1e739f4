/** `mm5ad check` without files: the model, as a whole or routine by routine. */
import { examine, type Findings } from "../../../ad-transform/verify/index.js";
import { formatDuration } from "../../common/dates.js";
import { progress } from "../../common/progress.js";
import { FORECAST_SETTINGS, openRun, requireBoundaries, type Run } from "../../simulation/run.js";
import { Window } from "../../simulation/window.js";
import { runCommand, type CommandOptions } from "../run/command-run.js";
import { presentFindings, presentVerification } from "../run/verdict/outcome.js";
import { forecastAsFunction } from "./model-check.js";

const WINDOW_SECONDS = 3 * 3600;

export interface CheckOptions extends CommandOptions {
  routines?: boolean;
  simplified?: string[];
}

/** It brings the compiler with it, which a check that passes has no use for. */
const modelSource = (): Promise<typeof import("./model-source.js")> => import("./model-source.js");

/** Tests a forecast of `steps` steps as a whole. */
export function examineModel(run: Run, steps: number, simplified?: readonly string[]): Promise<Findings> {
  return examine(forecastAsFunction(run.model, steps, run.options), async () =>
    (await modelSource()).forecastSource(run, steps, simplified),
  );
}

export async function check(options: CheckOptions): Promise<void> {
  const { routines, simplified, backend } = options;
  if (simplified) await (await modelSource()).requireModelRules(simplified);
  const run = await openRun(options, {}, FORECAST_SETTINGS);
  const { model } = run;
  const steps = Math.ceil(WINDOW_SECONDS / model.timeStep);
  requireBoundaries(model, "The check", steps);

  await runCommand(run, {
    command: "check",
    title: "Check of the derivatives",
    async perform(folder) {
      folder.summarise({ steps });
      new Window(model, steps).run(model.control);
      const window = formatDuration(steps * model.timeStep);
      if (routines) {
        progress(`Testing each routine on its arguments at ${window}`);
        const { verifyRoutines } = await modelSource();
        return presentVerification(await verifyRoutines(run, steps, { backend, simplified, notify: progress }));
      }
      progress(`Testing the tangent linear and the adjoint over ${window}`);
      return presentFindings(await examineModel(run, steps, simplified));
    },
  });
}

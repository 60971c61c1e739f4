/** Twin experiments on gridded observations, posed without the command. */
import { planOf } from "../../../drivers/assimilation/cost/plan.js";
import { pose } from "../../../drivers/assimilation/pose.js";
import { wrongGuess } from "../../../drivers/assimilation/twin/guess-errors.js";
import { idealisedStorm } from "../../../drivers/cases/idealised-storm.js";
import { createModel } from "../../../drivers/simulation/bind-model.js";
import { sampleFields } from "../../../drivers/simulation/sampler.js";
import { loadSettings } from "../../../drivers/simulation/settings/settings.js";

const small = idealisedStorm({ ny: 14, nx: 16, nz: 6 });

/** Two dry steps. */
export const BRIEF = ["IDRY=1", "OBSTIME=0,12"];

/** The idealised storm on a small grid. */
export async function smallRun(set = [], backend = "native") {
  const settings = loadSettings({ set }, small);
  return { options: {}, weatherCase: small, settings, model: await createModel(small, settings, { backend }) };
}

/** The case's own run is observed, from a guess with errors, and there is no background term. */
export function twinProblem(run) {
  const { model, settings } = run;
  const plan = planOf(run);
  const request = {
    method: "4dvar",
    background: wrongGuess(run, plan.times.at(-1) * model.timeStep),
    gridded: { plan, fields: sampleFields(model, model.control, plan.times) },
  };
  return pose({ ...run, settings: { ...settings, BG_TERM: false } }, request).problem;
}

import { InputError } from "../../common/errors.js";
import { requireBoundaries, stepsTo, type Run } from "../../simulation/run.js";

/** The setting that leaves each variable unobserved. */
const EXCLUSIONS = {
  U: "NOT_UU",
  V: "NOT_VV",
  W: "NOT_WW",
  T: "NOT_TT",
  Q: "NOT_QQ",
  PP: "NOT_PP",
  GROUND_T: "NOT_TG",
} as const;

/** What the settings ask to observe, and how to weigh it. Times are in steps. */
export interface Plan {
  /** Ascending. The window ends at the last. */
  times: number[];
  variables: string[];
  scaling: { from: "table" } | { from: "observations" | "forecast"; times: [number, number] };
}

export function planOf(run: Pick<Run, "model" | "settings">): Plan {
  const { model, settings } = run;
  const times = [...new Set(settings.OBSTIME.map((minutes) => stepsTo(model, "OBSTIME", minutes)))];
  if (times.length === 0) throw new InputError("OBSTIME gives no time of observation.");
  const lastTime = times[times.length - 1];
  requireBoundaries(model, "OBSTIME", lastTime);

  const excluded = Object.entries(EXCLUSIONS).flatMap(([variable, setting]) => (settings[setting] ? [variable] : []));
  const variables = model.fieldLayout.parts.map(({ name }) => name).filter((name) => !excluded.includes(name));
  if (variables.length === 0) throw new InputError("The NOT_ settings leave no variable to observe.");

  if (settings.ADJUST_BDY && settings.IBOUDY === 0) {
    throw new InputError("ADJUST_BDY = T has nothing to adjust: the boundaries of IBOUDY = 0 are fixed.");
  }
  if (settings.ADJUST_BDY && lastTime === 0) throw new InputError("ADJUST_BDY = T needs an OBSTIME after the start.");
  return { times, variables, scaling: scalingOf(run, times) };
}

function scalingOf({ model, settings }: Pick<Run, "model" | "settings">, times: number[]): Plan["scaling"] {
  const { NCEP_WEIGHT, SCLTIM1, SCLTIM2 } = settings;
  if (SCLTIM1 > 0 || SCLTIM2 > 0) {
    if (NCEP_WEIGHT) throw new InputError("NCEP_WEIGHT = 1 and SCLTIM1, SCLTIM2 both give the weights. Set one to 0.");
    if (SCLTIM2 <= SCLTIM1) throw new InputError(`SCLTIM2 = ${SCLTIM2} must be later than SCLTIM1 = ${SCLTIM1}.`);
    const last = stepsTo(model, "SCLTIM2", SCLTIM2);
    requireBoundaries(model, "SCLTIM2", last);
    return { from: "forecast", times: [stepsTo(model, "SCLTIM1", SCLTIM1), last] };
  }
  if (NCEP_WEIGHT) return { from: "table" };
  if (times.length < 2) {
    throw new InputError(
      "The weights come from the change between two times of observation, and OBSTIME gives one. " +
        "Add another, or take the weights from SCLTIM1 and SCLTIM2, or from NCEP_WEIGHT = 1.",
    );
  }
  return { from: "observations", times: [times[0], times[times.length - 1]] };
}

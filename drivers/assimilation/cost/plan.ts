import { InputError } from "../../common/errors.js";
import { requireBoundaries, stepsTo, stepsWithin, type Run } from "../../simulation/run.js";
import type { Part } from "../../simulation/vectors.js";

/** What the settings ask to observe on the grid, and how to weigh it. Times are in steps. */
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
  requireBoundaries(model, "OBSTIME", times.at(-1)!);

  const isObserved = ({ variable }: Part): boolean => !(variable!.excludedBy && settings[variable!.excludedBy]);
  const variables = model.fieldLayout.parts.filter(isObserved).map(({ name }) => name);
  if (variables.length === 0) throw new InputError("The NOT_ settings leave no variable to observe.");
  return { times, variables, scaling: scalingOf(run, times) };
}

function scalingOf({ model, settings }: Pick<Run, "model" | "settings">, times: number[]): Plan["scaling"] {
  const { NCEP_WEIGHT, SCLTIM1, SCLTIM2 } = settings;
  if (SCLTIM1 > 0 || SCLTIM2 > 0) {
    if (NCEP_WEIGHT) throw new InputError("NCEP_WEIGHT = 1 and SCLTIM1, SCLTIM2 both give the weights. Set one to 0.");
    if (SCLTIM2 <= SCLTIM1) throw new InputError(`SCLTIM2 = ${SCLTIM2} must be later than SCLTIM1 = ${SCLTIM1}.`);
    const last = stepsWithin(model, "SCLTIM2", SCLTIM2);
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

import type { Grid } from "../../model/grid.js";
import type { Case } from "../cases/case.js";
import { PARAMETER_NAMES, PARAMETERS } from "./parameters.js";
import type { Settings } from "./settings/settings.js";
import { DRIVEN_KEYS, FIELD_KEYS, Variables, type Layouts } from "./vectors.js";

/** The model's variables as the case and the settings give them. */
export function analysedVariables(weatherCase: Case, settings: Settings, grid: Grid, layouts: Layouts): Variables {
  const variables = new Variables(layouts);
  const { initial, boundaries, parameters } = variables;

  const given = { ...weatherCase.initial, tg: weatherCase.surface.groundTemperature };
  if (!settings.IBMOIST) given.clw = given.rnw = undefined;
  for (const key of FIELD_KEYS) if (initial[key].size > 0 && given[key]) initial[key].data.set(given[key].data);

  for (const key of DRIVEN_KEYS) {
    if (boundaries[key].value.size === 0) continue;
    const { frame } = grid[layouts.fields.part(key.toUpperCase()).points!];
    const { value, tendency } = boundaries[key];
    weatherCase.boundaries.forEach((interval, n) => {
      for (let k = 0; k < grid.nz; k++) {
        for (let i = 0; i < frame.size; i++) {
          value.set(n, k, i, interval.value[key]!.get(k, frame.y[i], frame.x[i]));
          tendency.set(n, k, i, interval.tendency[key]!.get(k, frame.y[i], frame.x[i]));
        }
      }
    });
  }

  for (const key of PARAMETER_NAMES) parameters[key] = settings.parameters[PARAMETERS[key].name];
  return variables;
}

import type { Grid } from "../../model/grid.js";
import type { Boundaries } from "../../model/state.js";
import type { Case } from "../cases/case.js";
import { CONDENSATES, PREDICTED } from "../cases/variables.js";
import { PARAMETER_NAMES, PARAMETERS } from "./parameters.js";
import type { Settings } from "./settings/settings.js";
import { Variables, type Layouts } from "./vectors.js";

/** The model's variables as the case and the settings give them. */
export function analysedVariables(weatherCase: Case, settings: Settings, grid: Grid, layouts: Layouts): Variables {
  const variables = new Variables(layouts);
  const { initial, boundaries, parameters } = variables;

  const given = { ...weatherCase.initial, tg: weatherCase.surface.groundTemperature };
  if (!settings.IBMOIST) for (const { key } of CONDENSATES) delete given[key];
  for (const { key } of PREDICTED) if (initial[key].size > 0 && given[key]) initial[key].data.set(given[key].data);

  for (const { variable } of layouts.boundaryValues.parts) {
    const key = variable!.key as keyof Boundaries;
    const { frame } = grid[variable!.points];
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

/** The cost term of observations on the grid, weighed as the plan says. */
import type { Run } from "../../simulation/run.js";
import { largestChanges, weightsOf } from "../control/scaling.js";
import type { CostTerm } from "./cost-function.js";
import { DirectObservations, type FieldSeries } from "./direct-observations.js";
import type { Plan } from "./plan.js";
import { typicalErrors } from "./typical-errors.js";

/** The times at which the weights need the guess's forecast. */
export const scalingTimes = ({ scaling }: Plan): number[] => (scaling.from === "forecast" ? scaling.times : []);

/** `scales` are the fields' own, from which the weights come. */
export function griddedTerm(
  { model, settings, weatherCase }: Run,
  { scaling, variables }: Plan,
  observed: FieldSeries,
  guessRun: FieldSeries,
): { term: CostTerm; scales: Float64Array } {
  const [{ domain }, layout] = [weatherCase, model.fieldLayout];
  const changing = scaling.from === "forecast" ? guessRun : observed;
  const scales =
    scaling.from === "table"
      ? typicalErrors(domain, layout)
      : largestChanges(layout, changing.get(scaling.times[0])!, changing.get(scaling.times[1])!);
  const weights = weightsOf(domain, layout, scales, { variables, moistureTop: settings.QTOP });
  return { term: new DirectObservations(observed, weights), scales };
}

export function costOver(term: CostTerm, series: FieldSeries): number {
  return term.times.reduce((sum, time) => sum + term.value(time, series.get(time)!), 0);
}

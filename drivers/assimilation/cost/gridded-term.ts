/** Observations of the model's own variables on its grid: J = ½ Σₜ (xₜ − yₜ)ᵀ W (xₜ − yₜ), with W diagonal. */
import { Vector } from "../../algebra/vector.js";
import type { Domain } from "../../cases/case.js";
import { WATER } from "../../cases/variables.js";
import { misfit, Sum, type CostTerm } from "../../simulation/cost-term.js";
import { geographyOf } from "../../simulation/responses/records.js";
import type { Run } from "../../simulation/run.js";
import { forecastTo, type FieldSeries } from "../../simulation/sampler.js";
import { largestChanges, typicalErrors } from "../control/scaling.js";
import type { Plan } from "./plan.js";

export const OBSERVATIONS = "observations";

export interface Gridded {
  plan: Plan;
  /** At the plan's times and its scaling's, at least. NaN marks a value that is missing. */
  fields: FieldSeries;
}

export interface GriddedTerm {
  term: CostTerm;
  /** Of the fields, from which the weights come. */
  scales: Vector;
  /** Of the values that have a weight. */
  count: number;
}

/** The times at which the weights need the background's forecast. */
export const scalingTimes = ({ scaling }: Plan): number[] => (scaling.from === "forecast" ? scaling.times : []);

export function griddedTerm(
  { model, settings }: Run,
  { plan, fields }: Gridded,
  backgroundRun: FieldSeries,
): GriddedTerm {
  const { domain, fieldLayout } = model;
  const { scaling, variables, times } = plan;
  const changing = scaling.from === "forecast" ? backgroundRun : fields;
  const scales =
    scaling.from === "table"
      ? typicalErrors(domain, fieldLayout)
      : largestChanges(changing.get(scaling.times[0])!, changing.get(scaling.times[1])!);
  const weights = weightsOf(domain, scales, { variables, moistureTop: settings.QTOP });
  const terms = times.map((time) =>
    misfit(OBSERVATIONS, forecastTo(model, time, fieldLayout), fields.get(time)!, weights),
  );
  let count = 0;
  for (const time of times)
    fields.get(time)!.data.forEach((value, i) => (count += Number(weights.data[i] > 0 && !Number.isNaN(value))));
  return { term: new Sum(OBSERVATIONS, terms), scales, count };
}

/** 1 / scale² for the observed variables, but 0 for moisture where the reference pressure is below `moistureTop`. */
export function weightsOf(
  domain: Domain,
  scales: Vector,
  observed: { variables: string[]; moistureTop: number },
): Vector {
  const pressure = geographyOf(domain).reference.pressure.data;
  const weights = new Vector(scales.layout);
  for (const name of observed.variables) {
    const isMoisture = WATER.includes(name);
    const weightAt = (scale: number, i: number): number =>
      isMoisture && pressure[i] < observed.moistureTop ? 0 : scale ** -2;
    weights.values(name).set(scales.values(name).map(weightAt));
  }
  return weights;
}

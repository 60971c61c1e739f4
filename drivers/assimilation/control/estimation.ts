/** Estimation of the model's tunable parameters. */
import { PARAMETERS, type ParameterSpec } from "../../../model/parameters.js";
import { Layout } from "../../algebra/layout.js";
import { compose, nonlinearOperator, selection } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { InputError } from "../../common/errors.js";
import { closestName } from "../../common/suggest.js";
import type { Run } from "../../simulation/run.js";
import type { Settings } from "../../simulation/settings/settings.js";
import type { ControlBlock } from "../problem.js";

/** What a run makes of one parameter. */
export interface Estimate {
  name: string;
  units: string;
  min: number;
  max: number;
  prior: number;
  priorError: number;
  analysis: number;
  /** In a twin experiment. */
  truth?: number;
}

/** The parameters that ESTIMATE names, which may be none. */
export function estimatedParameters({ ESTIMATE }: Settings): ParameterSpec[] {
  const specs = new Map<string, ParameterSpec>(Object.values(PARAMETERS).map((spec) => [spec.name, spec]));
  return [...new Set(ESTIMATE.map((name) => name.toUpperCase()))].map((name) => {
    if (specs.has(name)) return specs.get(name)!;
    const suggestion = closestName(name, [...specs.keys()]);
    throw new InputError(
      `ESTIMATE: ${name} is not a tunable parameter${suggestion ? `; did you mean ${suggestion}?` : "."}`,
    );
  });
}

/** Their priors are the background's values. */
export function estimatesOf(settings: Settings, background: Vector, analysis = background, truth?: Vector): Estimate[] {
  return estimatedParameters(settings).map(({ name, unit: units, min, max }) => {
    const [prior] = background.values(name);
    const priorError = settings.ESTIMATE_ERROR * Math.abs(prior);
    const [found, actual] = [analysis.values(name)[0], truth?.values(name)[0]];
    return { name, units, min, max, prior, priorError, analysis: found, truth: actual };
  });
}

/** One variable for each parameter, mapped between its bounds. */
export function parameterBlock({ model, settings }: Run, background: Vector): ControlBlock {
  const estimates = estimatesOf(settings, background);
  for (const { name, prior, min, max } of estimates) {
    if (prior > min && prior < max) continue;
    throw new InputError(`To be estimated, ${name} must start between ${min} and ${max}, not at ${prior}.`);
  }
  const [value, error, min, max] = (["prior", "priorError", "min", "max"] as const).map((column) =>
    Float64Array.from(estimates, (estimate) => estimate[column]),
  );
  const priors = { value, error, min, max };
  const { MboundedParameters, LboundedParameters, AboundedParameters } = model.generated.kernels;
  const layout = new Layout(estimates.map(({ name }) => model.controlLayout.part(name)));
  const filled = (fill: (result: Float64Array, work: Float64Array) => void): Vector => {
    const result = new Vector(layout);
    fill(result.data, new Float64Array(layout.size));
    return result;
  };
  const apply = (x: Vector): Vector => filled((values) => MboundedParameters(priors, x.data, values));
  const bounded = nonlinearOperator(layout, layout, {
    apply,
    linearise: (x) => ({
      value: apply(x),
      apply: (dx) => filled((change, work) => LboundedParameters(priors, x.data, dx.data, work, change)),
      transpose: (dy) => filled((gradient, work) => AboundedParameters(priors, x.data, gradient, work, dy.copy().data)),
    }),
  });
  const operator = compose(selection(layout, model.controlLayout), bounded);
  return { operator, prior: "parameters", parameters: layout.names };
}

/** Estimation of the model's tunable parameters. */
import type { Priors } from "../../../model/estimation.js";
import type { ParameterSpec } from "../../../model/parameters.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { closestName } from "../../common/suggest.js";
import { AboundedParameters, LboundedParameters, MboundedParameters } from "../../simulation/kernels.js";
import { PARAMETERS } from "../../simulation/parameters.js";
import type { Run } from "../../simulation/run.js";
import type { ControlTransform, CostEvaluation, Prior } from "../cost/cost-function.js";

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
export class Estimation {
  readonly parameters: (ParameterSpec & { offset: number })[];

  /** `control` holds the values that they start from. */
  constructor(
    private readonly run: Run,
    control: Float64Array,
  ) {
    const { model, settings } = run;
    const specs = [...new Set(settings.ESTIMATE.map((name) => name.toUpperCase()))].map(specOf);
    if (specs.length === 0 && !settings.ADJUST_STATE) {
      throw new InputError("ADJUST_STATE = F leaves nothing to adjust. Name some parameters in ESTIMATE.");
    }
    if (settings.ADJUST_BDY && !settings.ADJUST_STATE) throw new InputError("ADJUST_BDY = T needs ADJUST_STATE = T.");
    this.parameters = specs.map((spec) => ({ ...spec, offset: model.controlLayout.part(spec.name).offset }));
    for (const { name, offset, min, max } of this.parameters) {
      if (control[offset] > min && control[offset] < max) continue;
      throw new InputError(`To be estimated, ${name} must start between ${min} and ${max}, not at ${control[offset]}.`);
    }
  }

  /** Multiplies each by TWIN_FACTOR, or takes it halfway to the bound that this would reach. */
  spoil(control: Float64Array): void {
    for (const { offset, min, max } of this.parameters) {
      const wrong = this.run.settings.TWIN_FACTOR * control[offset];
      control[offset] = wrong > min && wrong < max ? wrong : (control[offset] + (wrong <= min ? min : max)) / 2;
    }
  }

  /** `state`, if ADJUST_STATE has it adjusted, and then one variable for each parameter. The guess is their prior. */
  extend(state: ControlTransform, guess: Float64Array): ControlTransform {
    if (this.parameters.length === 0) return state;
    const adjusted = this.run.settings.ADJUST_STATE ? state : held(guess);
    return new WithParameters(adjusted, this.priorsOf(guess), this.parameters);
  }

  /** The estimates, given the cost's last evaluation. Says so if the cost does not depend on one. */
  conclude(guess: Float64Array, analysis: Float64Array, last: CostEvaluation, truth?: Float64Array): Estimate[] {
    for (const { name, offset } of this.parameters) {
      if (last.controlGradient[offset] === 0)
        progress(`The observations do not depend on ${name}. Is its scheme in use?`);
    }
    const { error } = this.priorsOf(guess);
    return this.parameters.map(({ name, unit, min, max, offset }, n) => ({
      ...{ name, units: unit, min, max },
      ...{ prior: guess[offset], priorError: error[n], analysis: analysis[offset], truth: truth?.[offset] },
    }));
  }

  private priorsOf(guess: Float64Array): Priors {
    const { parameters } = this;
    const value = Float64Array.from(parameters, ({ offset }) => guess[offset]);
    return {
      value,
      error: value.map((prior) => this.run.settings.ESTIMATE_ERROR * Math.abs(prior)),
      min: Float64Array.from(parameters, ({ min }) => min),
      max: Float64Array.from(parameters, ({ max }) => max),
    };
  }
}

function specOf(name: string): ParameterSpec {
  const specs: ParameterSpec[] = Object.values(PARAMETERS);
  const spec = specs.find((candidate) => candidate.name === name);
  if (spec) return spec;
  const suggestion = closestName(
    name,
    specs.map((candidate) => candidate.name),
  );
  throw new InputError(
    `ESTIMATE: ${name} is not a tunable parameter${suggestion ? `; did you mean ${suggestion}?` : "."}`,
  );
}

/** The transform of no variables. */
function held(control: Float64Array): ControlTransform {
  return {
    size: 0,
    priors: [],
    toControl: () => control.slice(),
    tangent: () => new Float64Array(control.length),
    adjoint: () => new Float64Array(0),
  };
}

class WithParameters implements ControlTransform {
  readonly size: number;
  readonly priors: Prior[];

  constructor(
    private readonly state: ControlTransform,
    private readonly known: Priors,
    private readonly parameters: Estimation["parameters"],
  ) {
    this.size = state.size + parameters.length;
    this.priors = [...state.priors, { name: "parameters", from: state.size, to: this.size }];
  }

  toControl(x: Float64Array): Float64Array {
    const [ofState, own] = this.split(x);
    return this.inserted(this.valuesOf(own), this.state.toControl(ofState));
  }

  parametersAt(x: Float64Array): Record<string, number> {
    const values = this.valuesOf(this.split(x)[1]);
    return Object.fromEntries(this.parameters.map(({ name }, n) => [name, values[n]]));
  }

  tangent(x: Float64Array, dx: Float64Array): Float64Array {
    const [[ofState, own], [dState, dOwn], changes] = [this.split(x), this.split(dx), this.zeros()];
    LboundedParameters(this.known, own, dOwn, this.zeros(), changes);
    return this.inserted(changes, this.state.tangent(ofState, dState));
  }

  adjoint(x: Float64Array, controlGradient: Float64Array): Float64Array {
    const gradient = new Float64Array(this.size);
    const [[ofState, own], [stateGradient, ownGradient]] = [this.split(x), this.split(gradient)];
    const ofValues = Float64Array.from(this.parameters, ({ offset }) => controlGradient[offset]);
    AboundedParameters(this.known, own, ownGradient, this.zeros(), ofValues);
    stateGradient.set(this.state.adjoint(ofState, controlGradient));
    return gradient;
  }

  private valuesOf(own: Float64Array): Float64Array {
    const values = this.zeros();
    MboundedParameters(this.known, own, values);
    return values;
  }

  private split(x: Float64Array): [Float64Array, Float64Array] {
    return [x.subarray(0, this.state.size), x.subarray(this.state.size)];
  }

  private zeros(): Float64Array {
    return new Float64Array(this.parameters.length);
  }

  private inserted(values: Float64Array, control: Float64Array): Float64Array {
    this.parameters.forEach(({ offset }, n) => (control[offset] = values[n]));
    return control;
  }
}

/** Functions of a whole run, such as simulated observations or the fields at one time, as operators on the control. */
import { BlockLayout } from "../algebra/blocks.js";
import type { Layout } from "../algebra/layout.js";
import { compose, linearOperator, selection } from "../algebra/operator.js";
import type { Linearisation, LinearOperator, Operator } from "../algebra/operator.js";
import { Vector } from "../algebra/vector.js";
import type { Model, ParameterRole } from "./model.js";
import type { Run } from "./run.js";
import type { Storage } from "./storage-plan.js";
import { Window, type LinearListener, type Listener } from "./window.js";

/** The values are the sum of one share from each of some times. Each method adds its time's share to its last argument. */
export interface Sampler {
  readonly range: Layout;
  /** In steps. The methods add nothing at other times. */
  readonly times: readonly number[];
  simulate(time: number, state: Vector, values: Vector): void;
  tangent(time: number, state: Vector, dState: Vector, dValues: Vector): void;
  adjoint(time: number, state: Vector, dValues: Vector, adjointState: Vector): void;
  /** The same values from a cheaper model of the same window. `refine` takes its state to this model's outputs. */
  on(run: Run, refine: LinearOperator): Sampler;
}

/** Fields by their time in steps. */
export type FieldSeries = ReadonlyMap<number, Vector>;

/** In steps: a time this near to a step is on it. */
export const ROUNDING = 1e-6;

/** The steps around a time, with their weights in a linear interpolation. */
export function neighbours(time: number): [step: number, weight: number][] {
  const before = Math.floor(time + ROUNDING);
  const past = time - before;
  if (past <= ROUNDING) return [[before, 1]];
  return [
    [before, 1 - past],
    [before + 1, past],
  ];
}

/** A linear function of the state at one time: by default, the parts that `range` names. */
export function stateAt(
  model: Model,
  time: number,
  range: Layout,
  pick = selection(model.stateLayout, range),
): Sampler {
  const weights = new Map(neighbours(time));
  const add = (now: number, target: Vector, share: () => Vector): void => {
    if (weights.has(now)) target.axpy(weights.get(now)!, share());
  };
  return {
    range,
    times: [...weights.keys()],
    simulate: (now, state, values) => add(now, values, () => pick.apply(state)),
    tangent: (now, _, dState, dValues) => add(now, dValues, () => pick.apply(dState)),
    adjoint: (now, _, dValues, adjointState) => add(now, adjointState, () => pick.transpose(dValues)),
    on({ model: cheaper }, refine) {
      const steps = (time * model.timeStep) / cheaper.timeStep;
      return stateAt(cheaper, steps, range, compose(selection(refine.range, range), refine));
    },
  };
}

/** Several samplers of one run, whose values lie end to end. */
export function stackedSampler(samplers: Sampler[]): Sampler {
  const range = new BlockLayout(samplers.map((sampler) => sampler.range));
  const times = new Set(samplers.flatMap((sampler) => sampler.times));
  const each = (time: number, values: Vector, add: (sampler: Sampler, block: Vector) => void): void => {
    if (times.has(time)) range.split(values).forEach((block, n) => add(samplers[n], block));
  };
  return {
    range,
    times: [...times],
    simulate: (time, state, values) => each(time, values, (one, block) => one.simulate(time, state, block)),
    tangent: (time, state, dState, dValues) =>
      each(time, dValues, (one, block) => one.tangent(time, state, dState, block)),
    adjoint: (time, state, dValues, adjointState) =>
      each(time, dValues, (one, block) => one.adjoint(time, state, block, adjointState)),
    on: (run, refine) => stackedSampler(samplers.map((sampler) => sampler.on(run, refine))),
  };
}

export interface SamplingOptions extends Storage {
  parameters?: ParameterRole;
  /** The steps between checks for instability, besides those at the sampler's times; 1 by default. */
  watchInterval?: number;
  /** They follow the recorded runs, and the adjoint runs after each time's forcing. */
  listeners?: { forward: Listener; adjoint: LinearListener };
}

/**
 * H M: from a control to a sampler's values on its run. The linearisations share one trajectory, so the transpose of an
 * earlier one costs a forward run more.
 */
export class SampledRun implements Operator {
  readonly domain: Layout;
  readonly range: Layout;
  readonly window: Window;

  constructor(
    readonly model: Model,
    readonly sampler: Sampler,
    private readonly options: SamplingOptions = {},
  ) {
    const { times, range } = sampler;
    const isWatched = (time: number): boolean => time % (options.watchInterval ?? 1) === 0 || times.includes(time);
    this.window = new Window(model, Math.max(0, ...times), { ...options, isWatched });
    this.domain = model.controlLayout;
    this.range = range;
  }

  apply(control: Vector): Vector {
    const values = new Vector(this.range);
    this.window.run(control, (time, state) => this.sampler.simulate(time, state, values));
    return values;
  }

  linearise(point: Vector): Linearisation {
    const { window, sampler, domain, range } = this;
    const { listeners, parameters } = this.options;
    const [control, value] = [point.copy(), new Vector(range)];
    window.record(control, (time, state) => {
      sampler.simulate(time, state, value);
      listeners?.forward(time, state);
    });
    const jacobian = linearOperator(domain, range, {
      apply(perturbation) {
        const dValues = new Vector(range);
        window.tangent(control, perturbation, (time, state, dState) => sampler.tangent(time, state, dState, dValues));
        return dValues;
      },
      transpose(dValues) {
        const forcing: LinearListener = (time, state, adjointState) => {
          sampler.adjoint(time, state, dValues, adjointState);
          listeners?.adjoint(time, state, adjointState);
        };
        return window.adjoint(control, forcing, parameters);
      },
    });
    return { ...jacobian, value };
  }
}

/** M: from a control to the fields and rain of one time, or to the parts of that state which `range` names. */
export function forecastTo(model: Model, time: number, range?: Layout, options?: SamplingOptions): SampledRun {
  return new SampledRun(model, stateAt(model, time, range ?? model.outputLayout), options);
}

/** The fields of the run from `control` at these times. */
export function sampleFields(model: Model, control: Vector, times: readonly number[]): FieldSeries {
  const series = new Map<number, Vector>();
  new Window(model, Math.max(0, ...times)).run(control, (time, state) => {
    if (times.includes(time)) series.set(time, state.to(model.fieldLayout));
  });
  return series;
}

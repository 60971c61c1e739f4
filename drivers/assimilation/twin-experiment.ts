import { InputError } from "../errors.js";
import { stabilityWatch } from "../forecast/stability.js";
import type { Snapshot } from "../formats/output.js";
import type { Preconditioner } from "../minimisers/lbfgs.js";
import { addScaled, difference } from "../minimisers/vectors.js";
import { runForward } from "../model/window.js";
import { fieldViews } from "../runs/fields.js";
import { requireBoundaries, stepsTo, type Run } from "../runs/run.js";
import { CostFunction } from "./cost-function.js";
import { DirectObservations } from "./direct-observations.js";
import { guessErrors } from "./guess-errors.js";
import { DiagonalScaling, largestChanges } from "./scaling.js";
import { wavePreconditioner } from "./wave-preconditioner.js";

type Setup = Omit<Run, "options">;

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

export interface ObservingPlan {
  /** In steps, ascending. */
  times: number[];
  variables: string[];
}

/** When and what the settings ask to observe. */
export function observingPlan({ model, settings }: Setup): ObservingPlan {
  const times = [...new Set(settings.OBSTIME.map((minutes) => stepsTo(model, "OBSTIME", minutes)))];
  if (times.length < 2) {
    throw new InputError("OBSTIME needs two different times: the weights come from the change between them.");
  }
  requireBoundaries(model, "OBSTIME", Math.max(...times));

  const excluded = Object.entries(EXCLUSIONS).flatMap(([variable, setting]) => (settings[setting] ? [variable] : []));
  const variables = model.fieldLayout.parts.map(({ name }) => name).filter((name) => !excluded.includes(name));
  if (variables.length === 0) throw new InputError("The NOT_ settings leave no variable to observe.");
  return { times, variables };
}

/** The case's own run is the truth and gives the observations; the guess is its initial state with errors added. */
export class TwinExperiment {
  readonly guess: Float64Array;
  readonly costFunction: CostFunction;
  readonly precondition: Preconditioner;
  private readonly truth: Map<number, Float64Array>;

  constructor(
    private readonly setup: Setup,
    private readonly plan: ObservingPlan,
  ) {
    const { model, weatherCase } = setup;
    const layout = model.fieldLayout;
    this.truth = this.sample(model.control);
    const observed = new Map([...this.truth].filter(([time]) => plan.times.includes(time)));
    const states = [...observed.values()];
    const scales = largestChanges(layout, states[0], states[states.length - 1]);
    const weights = scales.map((scale) => scale ** -2);
    for (const { name } of layout.parts) if (!plan.variables.includes(name)) layout.values(weights, name).fill(0);
    // The air feels the ground too faintly to tell its temperature, so that is adjusted only if it is observed.
    if (layout.has("GROUND_T") && !plan.variables.includes("GROUND_T")) layout.values(scales, "GROUND_T").fill(0);

    this.guess = model.control.slice();
    addScaled(this.guess.subarray(0, layout.size), 1, guessErrors(weatherCase, layout));
    const terms = [new DirectObservations(observed, weights)];
    this.costFunction = new CostFunction(model, terms, new DiagonalScaling(this.guess, scales));
    this.precondition = wavePreconditioner(weatherCase.domain, layout, scales);
  }

  /** The run from `control` minus the true run, at the start and at each time of observation. */
  errorsOf(control: Float64Array): Snapshot[] {
    const { model } = this.setup;
    const sampled = this.sample(control);
    return [...this.truth].map(([time, truth]) => ({
      seconds: time * model.timeStep,
      fields: fieldViews(model.fieldLayout, difference(sampled.get(time)!, truth)),
    }));
  }

  private sample(control: Float64Array): Map<number, Float64Array> {
    const { times } = this.plan;
    const watch = stabilityWatch(this.setup);
    const samples = new Map<number, Float64Array>();
    runForward(this.setup.model, control, Math.max(...times), (time, fields) => {
      watch(time, fields);
      if (time === 0 || times.includes(time)) samples.set(time, fields.slice(0, this.setup.model.fieldLayout.size));
    });
    return samples;
  }
}

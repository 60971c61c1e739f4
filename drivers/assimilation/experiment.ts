import { stabilityWatch } from "../forecast/stability.js";
import type { Snapshot } from "../formats/output.js";
import type { Preconditioner } from "../minimisers/lbfgs.js";
import { addScaled, difference } from "../minimisers/vectors.js";
import type { Part } from "../model/layout.js";
import type { Model } from "../model/model.js";
import { runForward, type Trajectory } from "../model/window.js";
import type { Errors, Reference } from "../reports/results.js";
import { fieldViews, largestMagnitude } from "../runs/fields.js";
import type { Run } from "../runs/run.js";
import { CostFunction, summedOverTimes } from "./cost-function.js";
import { DirectObservations, type FieldSeries } from "./direct-observations.js";
import { guessErrors, tendencyErrors } from "./guess-errors.js";
import type { Inputs } from "./inputs.js";
import { DiagonalScaling, largestChanges, weightsOf, withTendencyScales } from "./scaling.js";
import { typicalErrors } from "./typical-errors.js";
import { wavePreconditioner } from "./wave-preconditioner.js";

/**
 * A guess, and the cost that measures it. Without observations from files this is a twin experiment: the case's own
 * run is the truth and gives the observations, and the guess is the truth with errors added.
 */
export class Experiment {
  readonly reference: Reference;
  readonly guess: Float64Array;
  readonly windowSeconds: number;
  /** The parts of the control, besides the initial fields, that need not be the case's. */
  readonly ownParts: { boundaries: boolean; parameters: boolean };
  readonly costFunction: CostFunction;
  readonly precondition: Preconditioner;
  /** What errors are measured from: the observations, and in a twin experiment the true initial state too. */
  private readonly standard: FieldSeries;
  private readonly guessRun: FieldSeries;

  constructor(
    private readonly run: Run,
    { plan, initial, observations, userTerms }: Inputs,
    trajectory: Trajectory,
  ) {
    const { model, settings, weatherCase } = run;
    const { domain } = weatherCase;
    const layout = model.fieldLayout;
    const termTimes = [...plan.times, ...userTerms.flatMap(({ times }) => times)];
    this.windowSeconds = trajectory.steps * model.timeStep;

    this.reference = observations ? "observations" : "truth";
    this.standard = observations ?? this.sample(model.control, [0, ...plan.times]);
    const observed = new Map(plan.times.map((time) => [time, this.standard.get(time)!]));
    this.guess = initial ?? (observations ? model.control : this.wrongControl());
    const changed = kindsChanged(model, this.guess);
    this.ownParts = {
      boundaries: settings.ADJUST_BDY || changed.includes("boundary"),
      parameters: changed.includes("parameter"),
    };

    const { scaling } = plan;
    this.guessRun = this.sample(this.guess, [0, ...termTimes, ...(scaling.from === "forecast" ? scaling.times : [])]);

    const changing = scaling.from === "forecast" ? this.guessRun : observed;
    const fieldScales =
      scaling.from === "table"
        ? typicalErrors(domain, layout)
        : largestChanges(layout, changing.get(scaling.times[0])!, changing.get(scaling.times[1])!);
    const weights = weightsOf(domain, layout, fieldScales, { variables: plan.variables, moistureTop: settings.QTOP });
    // The air feels the ground too faintly to tell its temperature, so that is adjusted only if it is observed.
    if (layout.has("GROUND_T") && settings.NOT_TG) layout.values(fieldScales, "GROUND_T").fill(0);
    const scales = settings.ADJUST_BDY
      ? withTendencyScales(model.controlLayout, fieldScales, this.windowSeconds)
      : fieldScales;

    const terms = [new DirectObservations(observed, weights), ...userTerms.map((term) => term.about(this.guessRun))];
    this.costFunction = new CostFunction(
      run,
      trajectory,
      terms.map(summedOverTimes),
      new DiagonalScaling(this.guess, scales),
    );
    this.precondition = wavePreconditioner(domain, model.controlLayout, scales);
  }

  /** The runs from the guess and from `analysis`, less the truth or the observations. */
  errorsOf(analysis: Float64Array): Errors {
    const { model } = this.run;
    const errors = (series: FieldSeries): Snapshot[] =>
      [...this.standard].map(([time, standard]) => ({
        seconds: time * model.timeStep,
        fields: fieldViews(model.fieldLayout, difference(series.get(time)!, standard)),
      }));
    return { guess: errors(this.guessRun), analysis: errors(this.sample(analysis, [...this.standard.keys()])) };
  }

  private wrongControl(): Float64Array {
    const { model, settings, weatherCase } = this.run;
    const control = model.control.slice();
    addScaled(control.subarray(0, model.fieldLayout.size), 1, guessErrors(weatherCase, model.fieldLayout));
    if (settings.ADJUST_BDY)
      addScaled(control, 1, tendencyErrors(weatherCase, model.controlLayout, this.windowSeconds));
    return control;
  }

  private sample(control: Float64Array, times: number[]): FieldSeries {
    const { model } = this.run;
    const watch = stabilityWatch(this.run);
    const samples = new Map<number, Float64Array>();
    runForward(model, control, Math.max(...times), (time, fields) => {
      watch(time, fields);
      if (times.includes(time)) samples.set(time, fields.slice(0, model.fieldLayout.size));
    });
    return samples;
  }
}

/** The kinds of the parts in which `control` is not the case's own. */
function kindsChanged(model: Model, control: Float64Array): Part["kind"][] {
  const layout = model.controlLayout;
  const change = difference(control, model.control);
  return layout.parts.filter(({ name }) => largestMagnitude(layout.values(change, name)) > 0).map(({ kind }) => kind);
}

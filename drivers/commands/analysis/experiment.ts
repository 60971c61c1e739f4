import type { Preconditioner } from "../../algebra/lbfgs.js";
import { addScaled, difference } from "../../algebra/vectors.js";
import type { Estimation } from "../../assimilation/control/estimation.js";
import { DiagonalScaling, withTendencyScales } from "../../assimilation/control/scaling.js";
import { wavePreconditioner } from "../../assimilation/control/wave-preconditioner.js";
import { CostFunction, summedOverTimes } from "../../assimilation/cost/cost-function.js";
import type { FieldSeries } from "../../assimilation/cost/direct-observations.js";
import { costOver, griddedTerm, scalingTimes } from "../../assimilation/cost/gridded-term.js";
import { weighedTerms } from "../../assimilation/cost/observation-terms.js";
import { sampleRun, simulateRun } from "../../assimilation/sample.js";
import { guessErrors, tendencyErrors } from "../../assimilation/twin/guess-errors.js";
import type { Snapshot } from "../../cases/output.js";
import { fieldViews } from "../../simulation/fields.js";
import type { Run } from "../../simulation/run.js";
import type { Trajectory } from "../../simulation/window.js";
import type { Errors, Reference } from "./assimilation-report.js";
import type { Inputs } from "./inputs.js";
import { ownPartsOf, type OwnParts } from "./own-parts.js";

/**
 * A guess, and the cost that measures it. Without observations from files this is a twin experiment: the case's own
 * run is the truth and gives the observations, and the guess is the truth with errors added.
 */
export class Experiment {
  readonly reference: Reference;
  readonly guess: Float64Array;
  readonly windowSeconds: number;
  readonly ownParts: OwnParts;
  /** Of the indirect kinds, if there are any. */
  readonly weights?: Record<string, number>;
  readonly costFunction: CostFunction;
  readonly precondition?: Preconditioner;
  /** What errors are measured from: the observations, and in a twin experiment the true initial state too. */
  private readonly standard: FieldSeries;
  private readonly guessRun: FieldSeries;

  constructor(
    private readonly run: Run,
    { plan, initial, observations, indirect, userTerms, estimation }: Inputs,
    trajectory: Trajectory,
  ) {
    const { model, settings, weatherCase } = run;
    const { domain } = weatherCase;
    const layout = model.fieldLayout;
    const termTimes = [...plan.times, ...userTerms.flatMap(({ times }) => times)];
    this.windowSeconds = trajectory.steps * model.timeStep;

    this.reference = observations ? "observations" : "truth";
    this.standard = observations ?? sampleRun(run, model.control, [0, ...plan.times]);
    const observed = new Map(plan.times.map((time) => [time, this.standard.get(time)!]));
    this.guess = initial ?? (observations ? model.control : this.wrongControl(estimation));
    this.ownParts = ownPartsOf(run, this.guess);
    this.guessRun = sampleRun(run, this.guess, [0, ...termTimes, ...scalingTimes(plan)]);

    const { term: direct, scales: fieldScales } = griddedTerm(run, plan, observed, this.guessRun);
    // The air feels the ground too faintly to tell its temperature, so that is adjusted only if it is observed.
    if (layout.has("GROUND_T") && settings.NOT_TG) layout.values(fieldScales, "GROUND_T").fill(0);
    const scales = settings.ADJUST_BDY
      ? withTendencyScales(model.controlLayout, fieldScales, this.windowSeconds)
      : fieldScales;

    const weighed =
      indirect &&
      weighedTerms(settings, indirect, simulateRun(run, indirect, this.guess), costOver(direct, this.guessRun));
    this.weights = weighed?.weights;
    const terms = [
      summedOverTimes(direct),
      ...(weighed ? [weighed.terms] : []),
      ...userTerms.map((term) => summedOverTimes(term.about(this.guessRun))),
    ];
    const transform = estimation.extend(new DiagonalScaling(this.guess, scales), this.guess);
    this.costFunction = new CostFunction(run, trajectory, terms, transform);
    if (settings.ADJUST_STATE) {
      this.precondition = onLeading(scales.length, wavePreconditioner(domain, model.controlLayout, scales));
    }
  }

  /** The runs from the guess and from `analysis`, less the truth or the observations. */
  errorsOf(analysis: Float64Array): Errors {
    const { model } = this.run;
    const errors = (series: FieldSeries): Snapshot[] =>
      [...this.standard].map(([time, standard]) => ({
        seconds: time * model.timeStep,
        fields: fieldViews(model.fieldLayout, difference(series.get(time)!, standard)),
      }));
    return { guess: errors(this.guessRun), analysis: errors(sampleRun(this.run, analysis, [...this.standard.keys()])) };
  }

  private wrongControl(estimation: Estimation): Float64Array {
    const { model, settings, weatherCase } = this.run;
    const control = model.control.slice();
    estimation.spoil(control);
    if (!settings.ADJUST_STATE) return control;
    addScaled(control.subarray(0, model.fieldLayout.size), 1, guessErrors(weatherCase, model.fieldLayout));
    if (settings.ADJUST_BDY)
      addScaled(control, 1, tendencyErrors(weatherCase, model.controlLayout, this.windowSeconds));
    return control;
  }
}

/** Leaves the variables after the first `count` as they are. */
function onLeading(count: number, precondition: Preconditioner): Preconditioner {
  return (vector) => {
    const result = vector.slice();
    result.set(precondition(vector.subarray(0, count)));
    return result;
  };
}

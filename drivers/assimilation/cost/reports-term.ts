/** Observations at points: J = ½ Σ ((Hᵢ − yᵢ) / σᵢ)², reported kind by kind. */
import { quadratic } from "../../algebra/functional.js";
import { symmetric } from "../../algebra/operator.js";
import { Vector } from "../../algebra/vector.js";
import { secondsBetween } from "../../common/dates.js";
import type { CostTerm } from "../../simulation/cost-term.js";
import type { Run } from "../../simulation/run.js";
import { SampledRun } from "../../simulation/sampler.js";
import type { Method } from "../method.js";
import { withChannelErrors } from "../observations/channels.js";
import { feedbackOf, type Feedback } from "../observations/feedback/feedback.js";
import { errorOf } from "../observations/kinds.js";
import type { Observation } from "../observations/observation.js";
import { Observer } from "../observations/observer.js";
import type { Operators } from "../observations/operators.js";
import { screen } from "../observations/quality/screen.js";
import type { Rejection, Screening } from "../observations/quality/screening.js";
import { indirectWeights } from "./weights.js";

export interface Reports {
  observations: Observation[];
  operators: Operators;
  /** Those that are left out already, to be counted with the others. */
  rejected?: Rejection[];
  /** A twin experiment's are true, and skip quality control. */
  areExact?: boolean;
}

/** Which reports one analysis takes. */
export interface Reach {
  method: Method;
  /** In steps: from the start in 4D-Var, and centred on it in 3D-Var. By default it holds all the observations. */
  window?: number;
}

export interface ReportsTerm extends CostTerm {
  /** The operator's values are in the order of its accepted observations. */
  screening: Screening;
  /** The factor on the cost of each indirect kind. */
  weights: Record<string, number>;
  /** Each report's fate, with its values in the background and in the run from `analysis`. */
  feedback(analysis: Vector): Feedback;
}

/** `griddedCost` is the background's against observations on the grid, with which ICOEFFNT = 0 balances these. */
export function reportsTerm(
  run: Run,
  reports: Reports,
  reach: Reach,
  background: Vector,
  griddedCost?: number,
): ReportsTerm {
  const { model, settings, weatherCase } = run;
  const { method, window } = reach;
  const { operators } = reports;
  const observerOf = (observations: Observation[]): Observer =>
    new Observer(run, observations, operators, method === "3dvar" ? { at: 0 } : { steps: window });
  const seconds = method === "3dvar" && window !== undefined ? (window * model.timeStep) / 2 : Infinity;
  const isInReach = ({ date }: Observation): boolean => Math.abs(secondsBetween(weatherCase.start, date)) <= seconds;

  const observations = withChannelErrors(reports.observations, operators.channels);
  const screening: Screening = reports.areExact
    ? {
        accepted: observations.map((observation) => ({ ...observation, error: errorOf(observation) })),
        background: observerOf(observations).simulateRun(background),
        rejected: [],
      }
    : screen({ ...reports, observations }, run, (candidates) => {
        const observer = observerOf(candidates);
        const values = observer.simulateRun(background);
        return candidates.map((each, i) =>
          isInReach(each) ? (observer.unplaced.get(i) ?? values[i]) : "outside the window",
        );
      });

  const { accepted } = screening;
  const kinds = accepted.map(({ kind }) => kind);
  const observed = Vector.from(accepted.map(({ value }) => value));
  const stated = Vector.from(accepted.map(({ error }) => error));
  const costs = costsByKind(kinds, screening.background, observed.data, stated.data);
  const weights = indirectWeights(settings, costs, griddedCost);
  const errors = stated.map((error, i) => error / Math.sqrt(weights[kinds[i]] ?? 1));
  const variances = errors.times(errors).data;
  const inverseCovariance = symmetric(observed.layout, (departures) => departures.map((d, i) => d / variances[i]));
  const operator = new SampledRun(model, observerOf(accepted));
  return {
    name: "reports",
    operator,
    ...quadratic(inverseCovariance, observed),
    breakdown: (values) => costsByKind(kinds, values.data, observed.data, errors.data),
    screening,
    weights,
    feedback: (analysis) => feedbackOf(screening, operator.apply(analysis).data),
  };
}

function costsByKind(
  kinds: readonly string[],
  simulated: Float64Array,
  observed: Float64Array,
  errors: Float64Array,
): Record<string, number> {
  const costs: Record<string, number> = {};
  // Runs of one kind are summed apart, which spares a look-up for each observation.
  for (let i = 0; i < kinds.length;) {
    const kind = kinds[i];
    let sum = 0;
    for (; kinds[i] === kind; i++) sum += ((simulated[i] - observed[i]) / errors[i]) ** 2;
    costs[kind] = (costs[kind] ?? 0) + sum / 2;
  }
  return costs;
}

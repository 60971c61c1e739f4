import type { Settings } from "../../simulation/settings/settings.js";
import { errorOf } from "../observations/kinds.js";
import type { Observer } from "../observations/observer.js";
import type { WindowTerms } from "./cost-function.js";
import { indirectWeights } from "./weights.js";

/** The terms of the observer's observations, with the indirect kinds' weights. `guessed` is H of the guess. */
export function weighedTerms(
  settings: Settings,
  observer: Observer,
  guessed: Float64Array,
  griddedCost?: number,
): { terms: ObservationTerms; weights: Record<string, number> } {
  const { observations } = observer;
  const kinds = observations.map(({ kind }) => kind);
  const observed = Float64Array.from(observations, ({ value }) => value);
  const stated = Float64Array.from(observations, errorOf);
  const weights = indirectWeights(settings, costsByKind(kinds, guessed, observed, stated), griddedCost);
  const errors = stated.map((error, i) => error / Math.sqrt(weights[kinds[i]] ?? 1));
  return { terms: new ObservationTerms(observer, kinds, observed, errors), weights };
}

/** J = ½ Σ ((Hᵢ − yᵢ) / σᵢ)², as one term for each kind. The arrays are in the observer's order. */
class ObservationTerms implements WindowTerms {
  readonly times: readonly number[];
  /** H of the last run. */
  readonly simulated: Float64Array;
  /** ∂J/∂H of that run. */
  private readonly forcing: Float64Array;

  constructor(
    private readonly observer: Observer,
    private readonly kinds: readonly string[],
    readonly observed: Float64Array,
    readonly errors: Float64Array,
  ) {
    this.times = observer.times;
    this.simulated = new Float64Array(observed.length);
    this.forcing = new Float64Array(observed.length);
  }

  begin(): void {
    this.simulated.fill(0);
  }

  see(time: number, fields: Float64Array): void {
    this.observer.simulate(time, fields, this.simulated);
  }

  finish(): Record<string, number> {
    const { simulated, observed, errors, forcing } = this;
    for (let i = 0; i < observed.length; i++) forcing[i] = (simulated[i] - observed[i]) / (errors[i] * errors[i]);
    return costsByKind(this.kinds, simulated, observed, errors);
  }

  force(time: number, fields: Float64Array, adjoint: Float64Array): void {
    this.observer.adjoint(time, fields, this.forcing, adjoint);
  }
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

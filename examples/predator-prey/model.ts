/** The Lotka-Volterra equations, and their misfit to a series of counts. */
import type { Const } from "mm5-adjoint/kernel";

const STEPS_PER_COUNT = 20;
/** In years. */
const TIME_STEP = 0.025;

/** Fills `counts` with prey and predators in turn, every half year. `rates` are birth, predation, growth and death. */
export function simulate(rates: Float64Array, counts: Float64Array): void {
  const [birth, predation, growth, death] = rates;
  let [prey, predators] = [30, 4];
  for (let at = 0; at < counts.length; at += 2) {
    // Updating one species after the other keeps the cycles closed.
    for (let step = 0; step < STEPS_PER_COUNT; step++) {
      prey *= Math.exp(TIME_STEP * (birth - predation * predators));
      predators *= Math.exp(TIME_STEP * (growth * prey - death));
    }
    counts[at] = prey;
    counts[at + 1] = predators;
  }
}

/** Half the squared error of the counts' logarithms. The unknowns are logarithms too, which keeps the rates positive. */
export function cost(logRates: Float64Array, observed: Const<Float64Array>): number {
  const rates = new Float64Array(logRates.length);
  for (let i = 0; i < rates.length; i++) rates[i] = Math.exp(logRates[i]);
  const counts = new Float64Array(observed.length);
  simulate(rates, counts);
  let sum = 0;
  for (let i = 0; i < counts.length; i++) sum += Math.log(counts[i] / observed[i]) ** 2;
  return sum / 2;
}

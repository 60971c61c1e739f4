/** A twin experiment: 4D-Var recovers all 40 values of an initial state from observations of every other one. */
import { minimize } from "../newton-cg.js";
import { loadCost } from "../objective.js";
import { advance, type Window } from "./model.js";

const SIZE = 40;
const STEPS = 20;
const SPIN_UP_STEPS = 400;

const truth = Float64Array.from({ length: SIZE }, (_, i) => 8 + Math.sin(i * i));
for (let step = 0; step < SPIN_UP_STEPS; step++) advance(truth);

/** Irregular but repeatable, with unit variance. */
const noise = (index: number): number => Math.SQRT2 * Math.sin(index * index);

const [backgroundError, observationError] = [1, 0.1];
const sites = Int32Array.from({ length: SIZE / 2 }, (_, s) => 2 * s);
const observed: number[] = [];
const state = truth.slice();
for (let step = 0; step < STEPS; step++) {
  advance(state);
  for (const site of sites) observed.push(state[site] + observationError * noise(observed.length));
}
const background = truth.map((value, i) => value + backgroundError * noise(1000 + i));
const window: Window = {
  steps: STEPS,
  background,
  backgroundError,
  sites,
  observed: Float64Array.from(observed),
  observationError,
};

const objective = await loadCost(new URL("model.ts", import.meta.url), window);
const { x: analysis, iterations } = minimize(objective, background);

for (const [name, x] of Object.entries({ background, analysis })) {
  const error = Math.hypot(...x.map((value, i) => value - truth[i])) / Math.sqrt(SIZE);
  console.log(`${name}: cost ${objective.value(x).toFixed(1)}, rms error ${error.toFixed(3)}`);
}
console.log(`${iterations} Newton iterations`);

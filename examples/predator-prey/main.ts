/** Recovers the four rates of a predator-prey model from ten years of simulated counts. */
import { minimize } from "../newton-cg.js";
import { loadCost } from "../objective.js";
import { simulate } from "./model.js";

const NAMES = ["birth", "predation", "growth", "death"];
const truth = Float64Array.of(0.55, 0.028, 0.024, 0.8);
const guess = Float64Array.of(0.7, 0.02, 0.03, 0.6);

const observed = new Float64Array(40);
simulate(truth, observed);

const objective = await loadCost(new URL("model.ts", import.meta.url), observed);
const { x, iterations } = minimize(objective, guess.map(Math.log));

NAMES.forEach((name, i) =>
  console.log(`${name}: guess ${guess[i]}, fit ${Math.exp(x[i]).toFixed(5)}, truth ${truth[i]}`),
);
console.log(`${iterations} Newton iterations`);

/** Sparse, noisy observations of a true run. */
import { gaussian, seededRandom } from "../../../ad-transform/verify/index.js";
import type { Vector } from "../../algebra/vector.js";
import { errorOf, kindOf } from "../../assimilation/observations/kinds.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { Observer } from "../../assimilation/observations/observer.js";
import type { Operators } from "../../assimilation/observations/operators.js";
import { clamp } from "../../common/numbers.js";
import type { Run } from "../../simulation/run.js";
import { layNetwork } from "./network.js";
import { Sites } from "./sites.js";

/** A weaker echo gives no Doppler velocity, dBZ. */
const WEAKEST_ECHO = 1;
/** That reports are given to. */
const DIGITS = 7;

interface Campaign {
  /** The control of the true run; by default the case's. */
  truth?: Vector;
  /** The window's length. */
  steps: number;
  seed: number;
  /** By default all. */
  kinds?: readonly string[];
  operators: Operators;
}

/** What perfect instruments would report. Whatever the run cannot simulate, or lies outside it, is left out. */
export function trueObservations(run: Run, campaign: Campaign): Observation[] {
  const { model, weatherCase } = run;
  const { truth = model.control, steps, seed, operators } = campaign;
  const network = layNetwork(new Sites(weatherCase, steps * model.timeStep, seededRandom(seed)), operators.channels);
  const observer = new Observer(run, network, operators, { steps });
  const values = observer.simulateRun(truth);
  // A gate's reflectivity comes just before its velocity.
  const lacksEcho = (n: number): boolean =>
    network[n].kind === "radialVelocity" && !observer.unplaced.has(n - 1) && values[n - 1] < WEAKEST_ECHO;
  return network.flatMap((observation, n) =>
    observer.unplaced.has(n) || lacksEcho(n) ? [] : [{ ...observation, value: values[n] }],
  );
}

/** Those, with independent Gaussian errors of the usual size. An observation's error does not depend on `kinds`. */
export function syntheticObservations(run: Run, campaign: Campaign): Observation[] {
  const random = seededRandom(~campaign.seed);
  const noisy = trueObservations(run, campaign).map((observation) => {
    const [least, most] = kindOf(observation.kind).range;
    const value = clamp(observation.value + errorOf(observation) * gaussian(random), least, most);
    return { ...observation, value: Number(value.toPrecision(DIGITS)) };
  });
  return noisy.filter(({ kind }) => campaign.kinds?.includes(kind) ?? true);
}

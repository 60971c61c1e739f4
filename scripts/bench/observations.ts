/** What very many observations cost beside the model. */
import { seededRandom } from "../../ad-transform/verify/random.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { KINDS } from "../../drivers/assimilation/observations/kinds.js";
import type { Observation } from "../../drivers/assimilation/observations/observation.js";
import { Observer } from "../../drivers/assimilation/observations/observer.js";
import { loadOperators } from "../../drivers/assimilation/observations/operators.js";
import { planeAxes } from "../../drivers/cases/domain.js";
import { projectedMap } from "../../drivers/cases/projection.js";
import type { Run } from "../../drivers/simulation/run.js";
import { Window } from "../../drivers/simulation/window.js";
import { GRIDS, perturbationOf, stormRun, UNWATCHED, type Times } from "./model.js";
import { cpuSeconds } from "./timing.js";

const COUNT = 100_000;
const STEPS = 90;

/** These kinds in turn, each at its own random place and time in the window, away from the edge. The values are 0. */
export function scatteredObservations(
  { weatherCase, model }: Run,
  kinds: string[],
  count: number,
  steps: number,
): Observation[] {
  const { domain, start } = weatherCase;
  const [axes, map, random] = [planeAxes(domain, "cross"), projectedMap(domain.projection), seededRandom(1)];
  const between = (low: number, high: number): number => low + (high - low) * random();
  const along = (axis: Float64Array): number => between(axis[3], axis.at(-4)!);
  return Array.from({ length: count }, (_, n) => {
    const kind = kinds[n % kinds.length];
    const { placed } = KINDS[kind as keyof typeof KINDS];
    const seconds = between(0, steps * model.timeStep);
    return {
      ...{ kind, platform: "aircraft", station: String(n), value: 0, date: new Date(start.getTime() + 1000 * seconds) },
      ...map.toSphere(along(axes.x), along(axes.y)),
      ...(placed === "pressure" && { pressure: between(25e3, 75e3) }),
      ...((placed === "level" || placed === "height") && { height: between(2e3, 10e3) }),
      ...(kind === "radialVelocity" && { azimuth: between(0, 360), tilt: 2 }),
      ...(kind === "rainfall" && { period: Math.floor(seconds) }),
      ...(kind === "brightnessTemperature" && { channel: "vapour-low" }),
    };
  });
}

/** CPU seconds. Placing the observations, which is done once, counts towards the forward run's. */
export type ManyObservations = Record<"model" | "observer", Times>;

export async function timeManyObservations(): Promise<ManyObservations> {
  const run = await stormRun({ grid: GRIDS.large, physics: "standard", backend: "native", threads: 1, steps: STEPS }, [
    "IMPHYS=3",
  ]);
  const { model } = run;
  const { control } = model;
  const observations = scatteredObservations(run, Object.keys(KINDS), COUNT, STEPS);
  const operators = await loadOperators(run);
  const times = { model: { forward: 0, tangent: 0, adjoint: 0 }, observer: { forward: 0, tangent: 0, adjoint: 0 } };
  /** Leaves out what is timed within the action. */
  const timed = <T>(part: keyof ManyObservations, form: keyof Times, action: () => T): T => {
    const uncounted = (): number => cpuSeconds() - times.observer[form] - times.model[form];
    const start = uncounted();
    const result = action();
    const spent = uncounted() - start;
    times[part][form] += spent;
    return result;
  };

  const observer = timed("observer", "forward", () => new Observer(run, observations, operators, { steps: STEPS }));
  if (observer.unplaced.size > COUNT / 100) throw new Error(`${observer.unplaced.size} observations were not placed.`);
  const [values, changes] = [new Vector(observer.range), new Vector(observer.range)];
  const [window, perturbation] = [new Window(model, STEPS, UNWATCHED), perturbationOf(model)];
  window.record(control);

  timed("model", "forward", () =>
    window.run(control, (time, state) => timed("observer", "forward", () => observer.simulate(time, state, values))),
  );
  timed("model", "tangent", () =>
    window.tangent(control, perturbation, (time, state, shadow) =>
      timed("observer", "tangent", () => observer.tangent(time, state, shadow, changes)),
    ),
  );
  timed("model", "adjoint", () =>
    window.adjoint(
      control,
      (time, state, shadow) => timed("observer", "adjoint", () => observer.adjoint(time, state, changes, shadow)),
      "fixed",
    ),
  );
  return times;
}

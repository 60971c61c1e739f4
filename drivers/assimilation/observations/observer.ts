/** H for a whole window: from the fields of each time step to the values of a list of observations. */
import type { Batch, Scene, Sites } from "../../../model/observations/site.js";
import type { Weather } from "../../../model/responses/records.js";
import { Layout } from "../../algebra/layout.js";
import type { Vector } from "../../algebra/vector.js";
import { cached } from "../../common/cached.js";
import { secondsBetween } from "../../common/dates.js";
import { InputError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { neighbours, ROUNDING, SampledRun, type Sampler } from "../../simulation/sampler.js";
import { describeInnerModel } from "../../simulation/settings/groups/assimilation.js";
import { weatherOf } from "../../simulation/vectors.js";
import type { Observation } from "./observation.js";
import type { BatchOperator, Operators } from "./operators.js";
import { emptySites, placer } from "./placement.js";
import { sceneOf, type ObservedRun } from "./scene.js";

interface ObserverWindow {
  /** Its length; by default, all that the boundaries cover. */
  steps?: number;
  /** A step at which all observations are taken to be valid, whatever their dates. */
  at?: number;
}

/** A step, and its weight in an observation's value. */
type Share = [time: number, weight: number];

type GrowingBatch = Record<keyof Batch, number[]>;

export class Observer implements Sampler {
  readonly range: Layout;
  /** The steps that have a share, ascending. */
  readonly times: number[];
  /** Why an observation cannot be simulated, by its index. Nothing is ever added to its value. */
  readonly unplaced = new Map<number, string>();
  private readonly batches = new Map<number, { operator: BatchOperator; batch: Batch }[]>();
  private readonly scene: Scene;
  private readonly sites: Sites;
  /** Takes the basic state's values, which L and A work on and nobody wants. */
  private readonly scratch: Float64Array;

  constructor(
    private readonly run: ObservedRun,
    readonly observations: readonly Observation[],
    readonly operators: Operators,
    private readonly window: ObserverWindow = {},
  ) {
    this.range = Layout.ofSize(observations.length);
    this.scene = sceneOf(run);
    this.sites = emptySites(observations.length);
    this.scratch = new Float64Array(observations.length);

    const place = placer(run, operators, this.sites);
    const lists = new Map<number, Map<string, GrowingBatch>>();
    observations.forEach((observation, n) => {
      const shares = place(observation, n) ?? this.sharesOf(observation);
      if (typeof shares === "string") return void this.unplaced.set(n, shares);
      for (const [time, weight] of shares) {
        const kinds = cached(lists, time, () => new Map<string, GrowingBatch>());
        const { members, weights } = cached(kinds, observation.kind, () => ({ members: [], weights: [] }));
        members.push(n);
        weights.push(weight);
      }
    });
    for (const [time, kinds] of lists) {
      const batches = [...kinds].map(([kind, { members, weights }]) => ({
        operator: operators.byKind.get(kind)!,
        batch: { members: Int32Array.from(members), weights: Float64Array.from(weights) },
      }));
      this.batches.set(time, batches);
    }
    this.times = [...lists.keys()].sort((a, b) => a - b);
  }

  simulate(time: number, state: Vector, { data }: Vector): void {
    if (!this.batches.has(time)) return;
    const weather = this.weatherIn(time, state);
    for (const { operator, batch } of this.batches.get(time)!)
      operator.simulate(weather, data, this.scene, this.sites, batch);
  }

  tangent(time: number, state: Vector, dState: Vector, dValues: Vector): void {
    this.linear("tangent", time, state, dState, dValues);
  }

  adjoint(time: number, state: Vector, dValues: Vector, adjointState: Vector): void {
    this.linear("adjoint", time, state, adjointState, dValues);
  }

  /** The values in a run of the model from `control`. */
  simulateRun(control: Vector): Float64Array {
    return new SampledRun(this.run.model, this).apply(control).data;
  }

  /** What the cheaper model cannot simulate does not move the analysis. A few observations may be spared, but no kind. */
  on(run: ObservedRun): Observer {
    const ratio = this.run.model.timeStep / run.model.timeStep;
    const convert = (steps?: number): number | undefined => steps && Math.ceil(steps * ratio - ROUNDING);
    const { observations, operators, window } = this;
    const observer = new Observer(run, observations, operators, {
      steps: convert(window.steps),
      at: convert(window.at),
    });
    const { unplaced } = observer;

    const seen = new Set(observations.filter((_, i) => !unplaced.has(i)).map(({ kind }) => kind));
    if (run.settings.INNER_PHYSICS === 2) seen.delete("rainfall");
    const lost = observations.findIndex(({ kind }) => !seen.has(kind));
    if (lost >= 0) {
      throw new InputError(
        `With ${describeInnerModel(run.settings)}, the inner loops cannot simulate ${observations[lost].kind} ` +
          `(${unplaced.get(lost) ?? "no rain falls"}). Lower them, or leave that kind out.`,
      );
    }
    if (unplaced.size > 0)
      progress(`The inner model cannot place ${unplaced.size} observations. They count only in the outer loops' cost.`);
    return observer;
  }

  private linear(mode: "tangent" | "adjoint", time: number, state: Vector, shadow: Vector, { data }: Vector): void {
    if (!this.batches.has(time)) return;
    const [weather9, weather] = [this.weatherIn(time, state), this.weatherIn(time, shadow)];
    for (const { operator, batch } of this.batches.get(time)!) {
      operator[mode](weather9, weather, this.scratch, data, this.scene, this.sites, batch);
    }
  }

  /** Native kernels do not check their subscripts. */
  private weatherIn(time: number, vector: Vector): Weather {
    const rainfall = this.operators.byKind.get("rainfall");
    if (!vector.layout.has("RAIN_NON") && this.batches.get(time)!.some(({ operator }) => operator === rainfall)) {
      throw new Error("Rainfall is observed, but the fields hold no rain.");
    }
    return weatherOf(vector);
  }

  /** Linear interpolation in time. Rainfall is the model's total at the end of its period less that at the start. */
  private sharesOf({ kind, date, period }: Observation): Share[] | string {
    const { model, weatherCase } = this.run;
    const { steps = model.maxSteps, at } = this.window;
    if (at !== undefined) return kind === "rainfall" ? "needs a window of time" : [[at, 1]];
    const end = secondsBetween(weatherCase.start, date) / model.timeStep;
    if (!(end >= -ROUNDING && end <= steps + ROUNDING)) return "outside the window";
    if (kind !== "rainfall") return neighbours(end);
    if (period === undefined || !(period > 0)) return "no period of accumulation";
    const start = end - period / model.timeStep;
    if (start < -ROUNDING) return "period begins before the window";
    return [...neighbours(start).map(([time, weight]): Share => [time, -weight]), ...neighbours(end)];
  }
}

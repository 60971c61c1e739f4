/** H for a whole window: from the fields of each time step to the values of a list of observations. */
import type { Batch, Scene, Sites } from "../../../model/observations/site.js";
import type { Weather } from "../../../model/responses/records.js";
import { cached } from "../../common/cached.js";
import { secondsBetween } from "../../common/dates.js";
import { fieldViews } from "../../simulation/fields.js";
import { weatherOf } from "../../simulation/responses/records.js";
import { runForward } from "../../simulation/window.js";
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

/** In steps: a date this near to a step is on it. */
const ROUNDING = 1e-6;

/**
 * Each of `simulate`, `tangent` and `adjoint` adds the share of one time, so values are complete only after a run.
 * Times count steps, and fields are in the model's `outputLayout`, or just its `fieldLayout` if no rain is observed.
 */
export class Observer {
  readonly size: number;
  /** The steps that have a share, ascending. */
  readonly times: number[];
  /** Why an observation cannot be simulated, by its index. Nothing is ever added to its value. */
  readonly unplaced = new Map<number, string>();
  private readonly batches = new Map<number, { operator: BatchOperator; batch: Batch }[]>();
  private readonly scene: Scene;
  private readonly sites: Sites;
  private observesRain = false;
  /** Takes the basic state's values, which L and A work on and nobody wants. */
  private readonly scratch: Float64Array;

  constructor(
    private readonly run: ObservedRun,
    readonly observations: readonly Observation[],
    readonly operators: Operators,
    private readonly window: ObserverWindow = {},
  ) {
    this.size = observations.length;
    this.scene = sceneOf(run);
    this.sites = emptySites(this.size);
    this.scratch = new Float64Array(this.size);

    const place = placer(run, operators, this.sites);
    const lists = new Map<number, Map<string, GrowingBatch>>();
    observations.forEach((observation, n) => {
      const shares = place(observation, n) ?? this.sharesOf(observation);
      if (typeof shares === "string") return void this.unplaced.set(n, shares);
      this.observesRain ||= observation.kind === "rainfall";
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

  simulate(time: number, fields: Float64Array, values: Float64Array): void {
    if (!this.batches.has(time)) return;
    const [weather] = this.weathersIn(fields);
    for (const { operator, batch } of this.batches.get(time)!) {
      operator.simulate(weather, values, this.scene, this.sites, batch);
    }
  }

  tangent(time: number, fields: Float64Array, dFields: Float64Array, dValues: Float64Array): void {
    this.linear("tangent", time, fields, dFields, dValues);
  }

  /** Leaves `dValues` as they are. */
  adjoint(time: number, fields: Float64Array, dValues: Float64Array, adjointFields: Float64Array): void {
    this.linear("adjoint", time, fields, adjointFields, dValues);
  }

  /** The values in a run of the model from `control`. */
  simulateRun(control: Float64Array): Float64Array {
    const values = new Float64Array(this.size);
    runForward(this.run.model, control, this.times.at(-1) ?? 0, (time, fields) => this.simulate(time, fields, values));
    return values;
  }

  /** The same observations over the same stretch of time, in a run with another grid, time step or physics. */
  on(run: ObservedRun): Observer {
    const ratio = this.run.model.timeStep / run.model.timeStep;
    const convert = (steps?: number): number | undefined => steps && Math.ceil(steps * ratio - ROUNDING);
    const { steps, at } = this.window;
    return new Observer(run, this.observations, this.operators, { steps: convert(steps), at: convert(at) });
  }

  private linear(
    mode: "tangent" | "adjoint",
    time: number,
    fields: Float64Array,
    shadow: Float64Array,
    dValues: Float64Array,
  ): void {
    if (!this.batches.has(time)) return;
    const [weather9, weather] = this.weathersIn(fields, shadow);
    for (const { operator, batch } of this.batches.get(time)!) {
      operator[mode](weather9, weather, this.scratch, dValues, this.scene, this.sites, batch);
    }
  }

  private weathersIn(...vectors: Float64Array[]): Weather[] {
    const { outputLayout, fieldLayout } = this.run.model;
    const haveRain = vectors.every(({ length }) => length >= outputLayout.size);
    if (this.observesRain && !haveRain) throw new Error("Rainfall is observed, but the fields hold no rain.");
    return vectors.map((vector) => weatherOf(fieldViews(haveRain ? outputLayout : fieldLayout, vector)));
  }

  /** Linear interpolation in time. Rainfall is the model's total at the end of its period less that at the start. */
  private sharesOf({ kind, date, period }: Observation): Share[] | string {
    const { model, weatherCase } = this.run;
    const { steps = model.maxSteps, at } = this.window;
    if (at !== undefined) return kind === "rainfall" ? "needs a window of time" : [[at, 1]];
    const end = secondsBetween(weatherCase.start, date) / model.timeStep;
    if (!(end >= -ROUNDING && end <= steps + ROUNDING)) return "outside the window";
    if (kind !== "rainfall") return neighbours(end, 1);
    if (period === undefined || !(period > 0)) return "no period of accumulation";
    const start = end - period / model.timeStep;
    return start < -ROUNDING ? "period begins before the window" : [...neighbours(start, -1), ...neighbours(end, 1)];
  }
}

function neighbours(time: number, sign: number): Share[] {
  const before = Math.floor(time + ROUNDING);
  const past = time - before;
  if (past <= ROUNDING) return [[before, sign]];
  return [
    [before, sign * (1 - past)],
    [before + 1, sign * past],
  ];
}

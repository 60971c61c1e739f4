/** How far an estimate lies from the true run. */
import type { Region } from "../../../model/responses/records.js";
import { difference, product } from "../../algebra/vectors.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { Observer } from "../../assimilation/observations/observer.js";
import type { Operators } from "../../assimilation/observations/operators.js";
import type { Snapshot } from "../../cases/output.js";
import { parsePlace } from "../../cases/places/parse.js";
import { groupBy } from "../../common/group-by.js";
import { fieldViews, rms } from "../../simulation/fields.js";
import { builtInMeasure, energyNorm, type Context } from "../../simulation/responses/built-in.js";
import { formatRegion } from "../../simulation/responses/energy-region.js";
import type { Run } from "../../simulation/run.js";
import { follow, type Leg } from "./course.js";

/** The window and the forecast are each scored at the ends of at most so many parts. */
const STAGES = 6;

export interface Score {
  /** The square root of the error's energy, m/s, through the window and the forecast. */
  history: { seconds: number; error: number }[];
  /** Rms errors through the window: of the model's fields in the region, and at the withheld observations. */
  fields: Record<string, number>;
  observed: Record<string, number>;
  /** The errors at the window's start and end, and at the last time. */
  snapshots: Snapshot[];
}

export interface Standard {
  truth: Run;
  region: Region;
  /** The window's end and the forecast's, in steps. */
  window: number;
  end: number;
  /** Noiseless, and never assimilated. */
  withheld: Observation[];
  operators: Operators;
}

export class Scorer {
  /** The true run at the times that are scored, in the assimilating model's `outputLayout`. */
  readonly truth = new Map<number, Float64Array>();
  private readonly observer: Observer;

  constructor(
    private readonly context: Context,
    private readonly standard: Standard,
  ) {
    const { truth: run, window, end, withheld, operators } = standard;
    const stages = Array.from({ length: STAGES + 1 }, (_, n) => n / STAGES);
    const times = new Set(stages.flatMap((share) => [share * window, window + share * (end - window)].map(Math.round)));
    const [own, theirs] = [context.model.outputLayout, run.model.outputLayout];
    follow([{ from: 0, run, control: run.model.control }], end, (time, fields) => {
      if (!times.has(time)) return;
      const kept = own.create();
      for (const { name, offset } of own.parts) if (theirs.has(name)) kept.set(theirs.values(fields, name), offset);
      this.truth.set(time, kept);
    });
    this.observer = new Observer(context, withheld, operators, { steps: window });
  }

  score(course: Leg[]): Score {
    const { context, observer, truth } = this;
    const { region, window, end, withheld } = this.standard;
    const { fieldLayout, timeStep } = context.model;
    const energy = energyNorm(context, region, (time) => truth.get(time)!);
    const simulated = new Float64Array(withheld.length);
    const history: Score["history"] = [];
    const snapshots: Snapshot[] = [];
    const squares: Record<string, number>[] = [];

    follow(course, end, (time, fields) => {
      observer.simulate(time, fields, simulated);
      if (!truth.has(time)) return;
      const [seconds, error] = [time * timeStep, difference(fields, truth.get(time)!)];
      history.push({ seconds, error: Math.sqrt(energy.value(time, fields)) });
      if (time <= window) squares.push(this.meanSquares(error));
      if ([0, window, end].includes(time)) snapshots.push({ seconds, fields: fieldViews(fieldLayout, error) });
    });

    const meanOf = (name: string): number => squares.reduce((sum, each) => sum + each[name], 0) / squares.length;
    const fields = Object.fromEntries(Object.keys(squares[0]).map((name) => [name, Math.sqrt(meanOf(name))]));
    const placed = [...withheld.keys()].filter((n) => !observer.unplaced.has(n));
    const observed = [...groupBy(placed, (n) => withheld[n].kind)].map(([kind, some]) => [
      kind,
      rms(Float64Array.from(some, (n) => simulated[n] - withheld[n].value)),
    ]);
    return { history, fields, observed: Object.fromEntries(observed), snapshots };
  }

  private meanSquares(error: Float64Array): Record<string, number> {
    const { context } = this;
    const place = { ...parsePlace("box", formatRegion(this.standard.region)), levels: undefined };
    const squares = product(error, error);
    return Object.fromEntries(
      context.model.outputLayout.parts.map(({ name }) => [
        name,
        builtInMeasure(context, name, place, () => error).value(0, squares),
      ]),
    );
  }
}

/** How far an estimate lies from the true run. */
import type { Region } from "../../../model/responses/records.js";
import { rms } from "../../algebra/arrays.js";
import { Vector } from "../../algebra/vector.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { Observer } from "../../assimilation/observations/observer.js";
import type { Operators } from "../../assimilation/observations/operators.js";
import type { Snapshot } from "../../cases/output.js";
import { parsePlace } from "../../cases/places/parse.js";
import { groupBy } from "../../common/group-by.js";
import { stagesOf } from "../../common/numbers.js";
import { builtInMeasure, totalEnergy } from "../../simulation/responses/built-in.js";
import { formatRegion } from "../../simulation/responses/energy-region.js";
import type { Run } from "../../simulation/run.js";
import { Window } from "../../simulation/window.js";
import { runInTurn, type Forecast } from "./forecasts.js";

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
  readonly truth = new Map<number, Vector>();
  private readonly observer: Observer;

  constructor(
    private readonly run: Run,
    private readonly standard: Standard,
  ) {
    const { truth, window, end, withheld, operators } = standard;
    const times = new Set([...stagesOf(0, window, STAGES), ...stagesOf(window, end, STAGES)]);
    new Window(truth.model, end).run(truth.model.control, (time, state) => {
      if (times.has(time)) this.truth.set(time, state.to(run.model.outputLayout));
    });
    this.observer = new Observer(run, withheld, operators, { steps: window });
  }

  score(forecasts: Forecast[]): Score {
    const { run, observer, truth } = this;
    const { region, window, end, withheld } = this.standard;
    const { fieldLayout, timeStep } = run.model;
    const energy = totalEnergy(run.model, region);
    const simulated = new Vector(observer.range);
    const history: Score["history"] = [];
    const snapshots: Snapshot[] = [];
    const squares: Record<string, number>[] = [];

    runInTurn(forecasts, end, (time, fields) => {
      observer.simulate(time, fields, simulated);
      if (!truth.has(time)) return;
      const [seconds, error] = [time * timeStep, fields.minus(truth.get(time)!)];
      history.push({ seconds, error: Math.sqrt(energy.value(error)) });
      if (time <= window) squares.push(this.meanSquares(error));
      if ([0, window, end].includes(time)) snapshots.push({ seconds, fields: error.fields(fieldLayout) });
    });

    const meanOf = (name: string): number => squares.reduce((sum, each) => sum + each[name], 0) / squares.length;
    const fields = Object.fromEntries(Object.keys(squares[0]).map((name) => [name, Math.sqrt(meanOf(name))]));
    const placed = [...withheld.keys()].filter((n) => !observer.unplaced.has(n));
    const observed = [...groupBy(placed, (n) => withheld[n].kind)].map(([kind, some]) => [
      kind,
      rms(Float64Array.from(some, (n) => simulated.data[n] - withheld[n].value)),
    ]);
    return { history, fields, observed: Object.fromEntries(observed), snapshots };
  }

  private meanSquares(error: Vector): Record<string, number> {
    const { run } = this;
    const place = { ...parsePlace("box", formatRegion(this.standard.region)), levels: undefined };
    const squares = error.times(error);
    const meanOf = (name: string): number => builtInMeasure(run.model, name, place).against().value(squares);
    return Object.fromEntries(run.model.outputLayout.names.map((name) => [name, meanOf(name)]));
  }
}

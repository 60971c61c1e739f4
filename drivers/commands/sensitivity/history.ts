/** What the report shows of the window: the basic state and the sensitivity at a few times. */
import { addScaled } from "../../algebra/vectors.js";
import type { Snapshot } from "../../cases/output.js";
import { seaLevelPressure } from "../../simulation/diagnostics.js";
import { fieldViews } from "../../simulation/fields.js";
import type { Run } from "../../simulation/run.js";

/** The window is divided into at most this many parts. */
const STAGES = 4;

export class History {
  readonly basicState: Snapshot[] = [];
  /** Those after the start, earliest first. */
  readonly gradients: Snapshot[] = [];
  private readonly times: Set<number>;

  constructor(
    private readonly run: Run,
    steps: number,
  ) {
    this.times = new Set(Array.from({ length: STAGES + 1 }, (_, n) => Math.round((n * steps) / STAGES)));
  }

  keepState(time: number, fields: Float64Array): void {
    if (!this.times.has(time)) return;
    const { model, weatherCase } = this.run;
    const PSEALVLC = seaLevelPressure(weatherCase.domain, fieldViews(model.fieldLayout, fields));
    this.basicState.push({ seconds: time * model.timeStep, fields: { PSEALVLC } });
  }

  /** Called in the backward sweep. A change of the weather moves both of the leapfrog's time levels, so their adjoints add. */
  keepAdjoint(time: number): void {
    if (time === 0 || !this.times.has(time)) return;
    const { fieldLayout, stateLayout, shadow, timeStep } = this.run.model;
    const sum = shadow.slice(0, fieldLayout.size);
    const [{ offset }] = stateLayout.ofKind("past");
    addScaled(sum, 1, shadow.subarray(offset, offset + fieldLayout.size));
    this.gradients.unshift({ seconds: time * timeStep, fields: fieldViews(fieldLayout, sum) });
  }
}

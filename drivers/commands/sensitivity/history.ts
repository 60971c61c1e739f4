/** What the report shows of the window: the basic state and the sensitivity at a few times. */
import { addScaled } from "../../algebra/arrays.js";
import type { Snapshot } from "../../cases/output.js";
import { stagesOf } from "../../common/numbers.js";
import { seaLevelPressure } from "../../simulation/diagnostics.js";
import type { Model } from "../../simulation/model.js";
import { PAST } from "../../simulation/vectors.js";
import type { LinearListener, Listener } from "../../simulation/window.js";

/** The window is divided into at most this many parts. */
const STAGES = 4;

export class History {
  readonly basicState: Snapshot[] = [];
  /** Those after the start, earliest first. */
  readonly gradients: Snapshot[] = [];
  private readonly times: Set<number>;

  constructor(
    private readonly model: Model,
    steps: number,
  ) {
    this.times = stagesOf(0, steps, STAGES);
  }

  readonly forward: Listener = (time, state) => {
    if (!this.times.has(time)) return;
    const { domain, timeStep } = this.model;
    this.basicState.push({ seconds: time * timeStep, fields: { PSEALVLC: seaLevelPressure(domain, state) } });
  };

  /** A change of the weather moves both of the leapfrog's time levels, so their adjoints add. */
  readonly adjoint: LinearListener = (time, _, adjoint) => {
    if (time === 0 || !this.times.has(time)) return;
    const { fieldLayout, timeStep } = this.model;
    const sum = adjoint.to(fieldLayout);
    for (const name of fieldLayout.names) addScaled(sum.values(name), 1, adjoint.values(name + PAST));
    this.gradients.unshift({ seconds: time * timeStep, fields: sum.fields() });
  };
}

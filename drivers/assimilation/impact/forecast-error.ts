/** The error of a forecast against verifying fields, and its gradient. */
import type { Region } from "../../../model/responses/records.js";
import { RunError } from "../../common/errors.js";
import { energyNorm, type Context } from "../../simulation/responses/built-in.js";
import type { Functional } from "../../simulation/responses/functional.js";
import { stabilityWatch } from "../../simulation/stability.js";
import { runForward, Trajectory } from "../../simulation/window.js";

export interface Verification {
  /** In steps from the analysis. */
  time: number;
  /** In the model's `fieldLayout`. */
  fields: Float64Array;
  region: Region;
}

/** e(control): the mean total energy of the forecast's error in the region, J/kg. */
export class ForecastError {
  private readonly norm: Functional;

  constructor(
    private readonly context: Context,
    private readonly verification: Verification,
  ) {
    this.norm = energyNorm(context, verification.region, () => verification.fields);
  }

  of(control: Float64Array): number {
    const { model } = this.context;
    runForward(model, control, this.verification.time, stabilityWatch(this.context));
    return this.norm.value(this.verification.time, model.state);
  }

  gradientsAt(controls: Float64Array[]): Float64Array[] {
    const { context, norm, verification } = this;
    const trajectory = new Trajectory(context.model, verification.time, context.options);
    try {
      return controls.map((control) => {
        trajectory.record(control, stabilityWatch(context));
        const gradient = trajectory.adjoint((time, fields, adjoint) => {
          if (time === verification.time) norm.force(time, fields, adjoint);
        }, "fixed");
        if (gradient.every(Number.isFinite)) return gradient;
        throw new RunError("The gradient of the forecast's error is not finite. Verify at an earlier time.");
      });
    } finally {
      trajectory.close();
    }
  }
}

import { addScaled } from "../../algebra/vectors.js";
import type { Covariance } from "../background/covariance.js";
import type { ControlTransform, Prior } from "../cost/cost-function.js";

/** control = background + B^½ x, which makes the background term ½ xᵀx. Only the initial fields change. */
export class BackgroundTransform implements ControlTransform {
  readonly size: number;
  readonly priors: Prior[];

  constructor(
    private readonly background: Float64Array,
    private readonly covariance: Covariance,
  ) {
    this.size = covariance.size;
    this.priors = [{ name: "background", from: 0, to: this.size }];
  }

  toControl(x: Float64Array): Float64Array {
    const control = this.tangent(x, x);
    addScaled(control, 1, this.background);
    return control;
  }

  tangent(_: Float64Array, dx: Float64Array): Float64Array {
    const change = new Float64Array(this.background.length);
    change.set(this.covariance.increment(dx));
    return change;
  }

  adjoint(_: Float64Array, controlGradient: Float64Array): Float64Array {
    return this.covariance.transpose(controlGradient);
  }
}

import type { CostTerm } from "./cost-function.js";

/** Observations of the model's own variables at every point: J = ½ Σₜ (xₜ − yₜ)ᵀ W (xₜ − yₜ), with W diagonal. */
export class DirectObservations implements CostTerm {
  readonly name = "observations";
  readonly lastTime: number;

  constructor(
    private readonly observedAt: ReadonlyMap<number, Float64Array>,
    private readonly weights: Float64Array,
  ) {
    this.lastTime = Math.max(...observedAt.keys());
  }

  cost(time: number, fields: Float64Array): number {
    const observed = this.observedAt.get(time);
    if (!observed) return 0;
    let sum = 0;
    for (let i = 0; i < observed.length; i++) sum += this.weights[i] * (fields[i] - observed[i]) ** 2;
    return sum / 2;
  }

  force(time: number, fields: Float64Array, adjoint: Float64Array): void {
    const observed = this.observedAt.get(time);
    if (!observed) return;
    for (let i = 0; i < observed.length; i++) adjoint[i] += this.weights[i] * (fields[i] - observed[i]);
  }
}

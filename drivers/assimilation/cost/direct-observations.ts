import type { CostTerm } from "./cost-function.js";

/** Fields in the model's field layout, by time in steps. NaN marks a value that is missing. */
export type FieldSeries = ReadonlyMap<number, Float64Array>;

export const OBSERVATIONS = "observations";

/** Observations of the model's own variables on its grid: J = ½ Σₜ (xₜ − yₜ)ᵀ W (xₜ − yₜ), with W diagonal. */
export class DirectObservations implements CostTerm {
  readonly name = OBSERVATIONS;
  readonly times: number[];

  constructor(
    private readonly observedAt: FieldSeries,
    private readonly weights: Float64Array,
  ) {
    this.times = [...observedAt.keys()];
  }

  value(time: number, fields: Float64Array): number {
    const { weights } = this;
    const observed = this.observedAt.get(time)!;
    let sum = 0;
    for (let i = 0; i < observed.length; i++) {
      const departure = fields[i] - observed[i];
      if (!Number.isNaN(observed[i])) sum += weights[i] * departure * departure;
    }
    return sum / 2;
  }

  force(time: number, fields: Float64Array, adjoint: Float64Array): void {
    const { weights } = this;
    const observed = this.observedAt.get(time)!;
    for (let i = 0; i < observed.length; i++) {
      if (!Number.isNaN(observed[i])) adjoint[i] += weights[i] * (fields[i] - observed[i]);
    }
  }
}

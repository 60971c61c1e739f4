/** A scalar function of the forecast at one time. Times count steps, and vectors are in the model's `outputLayout`. */
export interface Functional {
  value(time: number, fields: Float64Array): number;
  /** Adds the gradient, times `weight` (by default 1), to `adjoint`. */
  force(time: number, fields: Float64Array, adjoint: Float64Array, weight?: number): void;
}

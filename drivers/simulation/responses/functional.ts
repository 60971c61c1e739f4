/** A scalar function of the forecast at one time. Times count steps, and vectors are in the model's `outputLayout`. */
export interface Functional {
  value(time: number, fields: Float64Array): number;
  /** Adds the gradient, times `weight` (by default 1), to `adjoint`. */
  force(time: number, fields: Float64Array, adjoint: Float64Array, weight?: number): void;
}

/** The constant fields with which a function may compare those of a time, in the model's `fieldLayout`. */
export type Reference = (time: number) => Float64Array;

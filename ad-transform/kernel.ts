/**
 * All that a kernel may import from the compiler, as `mm5-adjoint/kernel`.
 * The bodies here serve when a kernel runs as written; the compiler knows each of them by name.
 */
import ndarray, { type NdArray } from "ndarray";

/** A whole number: a size, a subscript or a switch. It has no derivative. */
export type Int = number;

/** A real value, array or record with respect to which no derivative is wanted. */
export type Const<T> = T;

/** Real arrays of rank 1 to 4. The last subscript runs fastest. */
export type Field1 = NdArray<Float64Array>;
export type Field2 = NdArray<Float64Array>;
export type Field3 = NdArray<Float64Array>;
export type Field4 = NdArray<Float64Array>;

/** A work array of the given shape, filled with zeros. */
export function zeros(...shape: Int[]): NdArray<Float64Array> {
  return ndarray(new Float64Array(shape.reduce((size, extent) => size * extent, 1)), shape);
}

/** `add(field, k, y, x, amount)` is `field[k, y, x] += amount`. */
export function add(field: NdArray<Float64Array>, ...subscriptsThenAmount: number[]): void {
  const amount = subscriptsThenAmount.pop() ?? 0;
  field.data[field.index(...subscriptsThenAmount)]! += amount;
}

/** The value itself, which the tangent and the adjoint treat as a constant. */
export function stopGradient(value: number): number {
  return value;
}

/**
 * Counts 0, 1, ... below `count`, for a time loop: `for (const step of checkpointed(steps, bytes))`.
 * The adjoint keeps at most `bytes` of the loop's state, as binomial checkpoints, and recomputes the steps between.
 */
export function* checkpointed(count: Int, bytes: number): Generator<Int> {
  if (!(bytes >= 0)) throw new RangeError(`The memory budget of a checkpointed loop is ${bytes} bytes`);
  for (let step = 0; step < count; step++) yield step;
}

/**
 * Declares the derivatives of a function of numbers: one slope for each of its active parameters, in their order.
 * `const ramp = withSlopes((x: number) => Math.max(x, 0), (x: number) => 1 / (1 + Math.exp(-x)))`.
 */
export function withSlopes<P extends unknown[]>(
  value: (...parameters: P) => number,
  ...slopes: ((...parameters: NoInfer<P>) => number)[]
): (...parameters: P) => number {
  if (slopes.length === 0) throw new TypeError("withSlopes needs at least one slope");
  return value;
}

type Routine = (...parameters: never[]) => void;

/** Declares the tangent and adjoint of a routine. They have the signatures and the duties of generated ones. */
export function withAdjoint<F extends Routine>(routine: F, rule: { tangent: Routine; adjoint: Routine }): F {
  if (!rule.tangent || !rule.adjoint) throw new TypeError("withAdjoint needs a tangent and an adjoint");
  return routine;
}

type Unknowns = Float64Array | NdArray<Float64Array>;

/**
 * Declares that `solver` finds the x at which `residual` is zero. The derivative is then dx = -(∂F/∂x)⁻¹ ∂F/∂p dp for
 * the residual F, whatever the iteration. The residual takes x, and then the solver's parameters or the first few.
 */
export function asRoot<P extends unknown[]>(
  solver: (...parameters: P) => number,
  residual: (root: number, ...parameters: NoInfer<P>) => number,
): (...parameters: P) => number;
/** The solver leaves the root in `x`, whose values on entry are a first guess. The residual fills `out`. */
export function asRoot<X extends Unknowns, P extends unknown[]>(
  solver: (x: X, ...parameters: P) => void,
  residual: (out: X, x: X, ...parameters: NoInfer<P>) => void,
): (x: X, ...parameters: P) => void;
export function asRoot(solver: Routine, residual: Routine): Routine {
  if (!residual) throw new TypeError("asRoot needs a solver and a residual");
  return solver;
}

/** Declares that `solver` finds an x that `map` leaves unchanged. It is `asRoot` with the residual map(x) - x. */
export function asFixedPoint<P extends unknown[]>(
  solver: (...parameters: P) => number,
  map: (x: number, ...parameters: NoInfer<P>) => number,
): (...parameters: P) => number;
/** The solver leaves the fixed point in `x`, whose values on entry are a first guess. The map fills `out`. */
export function asFixedPoint<X extends Unknowns, P extends unknown[]>(
  solver: (x: X, ...parameters: P) => void,
  map: (out: X, x: X, ...parameters: NoInfer<P>) => void,
): (x: X, ...parameters: P) => void;
export function asFixedPoint(solver: Routine, map: Routine): Routine {
  if (!map) throw new TypeError("asFixedPoint needs a solver and a map");
  return solver;
}

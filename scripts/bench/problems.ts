/** The inputs of the three kernels, in the forms that our gradient and the two yardsticks take. */
import ndarray from "ndarray";

export interface Problem {
  /** Of the kernel's file in kernels/, and of its function in each language. */
  name: "rk4" | "mixture" | "stencil";
  title: string;
  sizes: Int32Array;
  /** The active inputs, end to end. */
  inputs: Float64Array;
  data: Float64Array;
  /** The values of work space that the hand-written gradient needs. */
  work: number;
  /** The kernel's active arguments, as views of the inputs or of a gradient. */
  active(vector: Float64Array): unknown[];
  passive: unknown[];
}

/** Irregular but repeatable, between -1 and 1. */
const noise = (length: number, seed: number): Float64Array =>
  Float64Array.from({ length }, (_, i) => Math.sin(seed + i * i));

export function rk4Problem(n: number, steps: number): Problem {
  const data = noise(n, 1);
  return {
    name: "rk4",
    title: `RK4: ${n} variables, ${steps} steps`,
    sizes: Int32Array.of(n, steps),
    inputs: noise(n, 2).map((value) => 2 + 4 * value),
    data,
    work: (4 * steps + 5) * (n + 8),
    active: (vector) => [vector],
    passive: [data, steps],
  };
}

export function mixtureProblem(points: number, dimensions: number, components: number): Problem {
  const size = dimensions * components;
  const data = noise(points * dimensions, 3);
  const table = (vector: Float64Array, start: number): unknown =>
    ndarray(vector.subarray(start, start + size), [dimensions, components]);
  return {
    name: "mixture",
    title: `Mixture: ${points} points, ${dimensions} dimensions, ${components} components`,
    sizes: Int32Array.of(points, dimensions, components),
    inputs: noise(components + 2 * size, 4).map((value) => value / 2),
    data,
    work: size + 2 * components,
    active: (vector) => [vector.subarray(0, components), table(vector, components), table(vector, components + size)],
    passive: [ndarray(data, [points, dimensions])],
  };
}

export function stencilProblem(ny: number, nx: number, steps: number): Problem {
  const size = ny * nx;
  const data = noise(size, 5);
  return {
    name: "stencil",
    title: `Stencil: ${ny} × ${nx} points, ${steps} steps`,
    sizes: Int32Array.of(ny, nx, steps),
    // The scheme is stable for κ below 1 / 4.
    inputs: noise(2 * size, 6).map((value, i) => (i < size ? value : 0.15 + 0.05 * value)),
    data,
    work: (steps + 2) * size,
    active: (vector) => [0, size].map((start) => ndarray(vector.subarray(start, start + size), [ny, nx])),
    passive: [ndarray(data, [ny, nx]), steps],
  };
}

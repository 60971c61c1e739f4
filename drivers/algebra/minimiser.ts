import type { Layout } from "./layout.js";
import type { Vector } from "./vector.js";

export interface Evaluation {
  /** Not finite where the function cannot be evaluated. */
  readonly cost: number;
  readonly gradient: Vector;
}

export type Objective<E extends Evaluation> = (x: Vector) => E;

/** Where a minimisation stands. */
export interface Iterate<E extends Evaluation> {
  readonly x: Vector;
  readonly evaluation: E;
  /** How often the objective has been evaluated so far. */
  readonly evaluations: number;
  /** What an outer loop took to get here: steps of conjugate gradients, and this share of their increment. */
  readonly outerLoop?: { innerIterations: number; stepLength: number };
}

/** What a minimiser has learnt, as plain data. One that loads it goes on to the same bits. */
export interface Memory {
  header: object;
  arrays: Record<string, Float64Array>;
}

export interface Minimiser<E extends Evaluation> {
  /** One iteration. Returns nothing, and learns nothing, if no step lowers the cost. */
  advance(from: Iterate<E>): Iterate<E> | undefined;
  save(): Memory;
  load(memory: Memory, layout: Layout): void;
}

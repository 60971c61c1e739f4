/**
 * All that `mm5-adjoint/weather` exports, and so all that it promises. These types stand alone, so that they work under
 * any compiler settings. conformance.ts holds the implementation to them.
 */
import type { NdArray } from "ndarray";

/** Shaped as in forecast.nc, less the time: (level from the top, y, x), or (y, x). Units are SI. */
export type Field = NdArray<Float64Array>;

/** The named parts of a kind of vector. */
export interface Layout {
  readonly size: number;
  readonly names: string[];
}

/** Only `axpy` and `assign` change a vector. Layouts that do not fit each other are a `RangeError`. */
export class Vector {
  /** Of zeros, or a view of `data`. */
  constructor(layout: Layout, data?: Float64Array);
  /** A plain list of numbers, as the values of observations and responses are. */
  static from(values: ArrayLike<number>): Vector;
  readonly layout: Layout;
  readonly data: Float64Array;
  /** A view of one part. */
  field(name: string): Field;
  copy(): Vector;
  /** In another layout: the parts of the same names are copied, and the others are zero. */
  to(layout: Layout): Vector;
  /** Takes the other's values in the parts that both have. */
  assign(other: Vector): this;
  /** Adds factor · other, which may have only some of this vector's parts. */
  axpy(factor: number, other: Vector): this;
  /** this + factor · other */
  plus(other: Vector, factor?: number): Vector;
  minus(other: Vector): Vector;
  /** By a number, or element by element. */
  times(factor: number | Vector): Vector;
  map(change: (value: number, index: number) => number): Vector;
  dot(other: Vector): number;
  norm(): number;
}

/** Each method returns a new vector, and leaves its argument alone. */
export interface Operator {
  readonly domain: Layout;
  readonly range: Layout;
  apply(x: Vector): Vector;
  /** The Jacobian at x, with the operator's value there. */
  linearise(x: Vector): LinearOperator & { readonly value: Vector };
}

export interface LinearOperator extends Operator {
  transpose(y: Vector): Vector;
}

/** The product, as it is written: the last operator acts first. */
export function compose(...operators: LinearOperator[]): LinearOperator;
export function compose(...operators: Operator[]): Operator;
export function transpose(operator: LinearOperator): LinearOperator;
export function diagonal(weights: Vector): LinearOperator;
export function linearOperator(
  domain: Layout,
  range: Layout,
  maps: Pick<LinearOperator, "apply" | "transpose">,
): LinearOperator;

/** A number as a function of the values that an operator makes from the control. */
export interface CostTerm {
  readonly name: string;
  readonly operator: Operator;
  value(values: Vector): number;
  gradient(values: Vector): Vector;
  /** Only outer loops and `Analysis.hessian` need it. */
  hessian?(values: Vector): LinearOperator;
}

/** ½ Σ ((operator(control) − observed) / errors)². An observed NaN is a missing value. */
export function misfit(term: {
  name?: string;
  operator: Operator;
  observed: Vector;
  errors: Vector | number;
}): CostTerm;

export interface Iteration {
  cost: number;
  gradientNorm: number;
  /** The cost, term by term. */
  terms: Record<string, number>;
  /** Of the cost and its gradient, so far. */
  evaluations: number;
}

export interface Analysis {
  control: Vector;
  /** The minimiser's variables, and the operator that makes a control of them. */
  x: Vector;
  transform: Operator;
  /** The background first. */
  iterations: Iteration[];
  /** The Gauss-Newton Hessian I + GᵀR⁻¹G at x. */
  hessian(): LinearOperator;
}

/**
 * Minimises ½ xᵀx + the terms of background + squareRoot(x), by up to 20 `iterations` of L-BFGS. With
 * `innerIterations`, each iteration is an outer loop of at most so many conjugate gradients.
 */
export function minimise(problem: {
  background: Vector;
  squareRoot: Operator;
  terms: CostTerm[];
  iterations?: number;
  innerIterations?: number;
}): Analysis;

/** By default an iteration ends after 100 steps, or at a relative residual of 1e-3. */
export interface Limits {
  iterations?: number;
  tolerance?: number;
}

/** A x = b for a symmetric positive definite A, by conjugate gradients. */
export function solve(operator: LinearOperator, b: Vector, limits?: Limits): { x: Vector; converged: boolean };

/** The `count` largest eigenvalues of a symmetric operator, by default 1, with unit vectors, by Lanczos's method. */
export function leadingEigenpairs(
  operator: LinearOperator,
  options?: Limits & { count?: number; seed?: number },
): { pairs: { value: number; vector: Vector }[]; converged: boolean };

/** One datum, with the columns of an observation CSV file. Units are SI, but for angles in degrees. */
export interface Observation {
  kind: string;
  platform: string;
  station: string;
  date: Date;
  latitude: number;
  longitude: number;
  pressure?: number;
  height?: number;
  elevation?: number;
  value: number;
  error?: number;
  azimuth?: number;
  tilt?: number;
  period?: number;
  channel?: string;
  zenith?: number;
}

/** Its operator's values are in the order of `accepted`. */
export interface ObservationTerm extends CostTerm {
  accepted: (Observation & { error: number })[];
  rejected: { observation: Observation; reason: string }[];
}

/** B, the covariance of background error. */
export interface Covariance {
  /** B^½: from a vector of independent unit errors to a perturbation of the control. */
  readonly squareRoot: LinearOperator;
  /** A perturbation of the control, which the seed decides. */
  draw(seed: number): Vector;
}

/** Times are minutes from the model's start, and must fall on a step. */
export interface Model {
  readonly start: Date;
  /** s */
  readonly timeStep: number;
  /** What is really in use. */
  readonly backend: "native" | "js";
  /** Winds lie on dots, and all else on crosses. `sigma` is on the interfaces, and `spacing` in metres. */
  readonly grid: Record<"latitudeCross" | "longitudeCross" | "latitudeDot" | "longitudeDot" | "terrain", Field> & {
    sigma: Float64Array;
    spacing: number;
  };

  /** A copy of the initial fields, the boundary tendencies (as `T_TENDENCY`) and the parameters. */
  control(): Vector;
  /** From a control to the fields and rain at that time. */
  forecast(when: { minutes: number }): Operator;
  /** From a control to one number, named and placed as for `mm5ad sensitivity`. Without a place it is the domain's mean. */
  response(what: { name: string; point?: string; box?: string; minutes: number }): Operator;
  /** E: a perturbation x of the fields has the total energy ½ xᵀE x in the box, by default the interior. */
  energy(where?: { box?: string }): LinearOperator;
  /** The built-in B, or that of a file of `mm5ad covariance`. */
  background(source?: { covariance?: string }): Promise<Covariance>;

  /** From a control to what its forecast gives for each of these. It refuses one that it cannot simulate. */
  observe(observations: Omit<Observation, "value">[]): Promise<Operator>;
  /** The cost of those reports, given as data or as files, that pass quality control in the settings' WINDOW. */
  observations(
    source: Observation[] | string[],
    options?: { method?: "3dvar" | "4dvar"; background?: Vector },
  ): Promise<ObservationTerm>;
  /** As `mm5ad 4dvar` does it: the settings choose what is adjusted, and by which minimiser. */
  analyse(problem: { terms: CostTerm[]; background?: Vector; covariance?: string }): Analysis;
  /** The next cycle: a model that starts at that time, and whose control is the forecast from `analysis`. */
  advance(analysis: Vector, when: { minutes: number }): Model;

  /** A control, as `--initial` reads it. With `minutes`, the fields and rain of that time, NaN where the file has none. */
  read(path: string, when?: { minutes?: number }): Promise<Vector>;
  /** As netCDF. Fields are dated by `minutes`. `gradientOf` marks a gradient, which no run will take for a state. */
  write(
    path: string,
    vector: Vector,
    options?: { minutes?: number; gradientOf?: { name: string; units: string } },
  ): Promise<void>;
}

export interface ModelOptions {
  /** A folder of MM5 input; by default the built-in storm. */
  case?: string;
  namelist?: string;
  /** Settings, which override the namelist. */
  set?: Record<string, number | boolean | string | readonly (number | string)[]>;
  /** A file to take the control from, such as an analysis. */
  initial?: string;
  /** The default is native, or js where there is no C compiler. */
  backend?: "native" | "js";
  /** The most to use; by default the cores, up to 4. Results do not depend on it. */
  threads?: number;
}

export function openModel(options?: ModelOptions): Promise<Model>;

/** A file, a setting or an argument cannot be used. */
export class InputError extends Error {}

/** A run has failed on valid input, as an unstable forecast does. */
export class RunError extends Error {}

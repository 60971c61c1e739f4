import type { Vector } from "../algebra/vector.js";
import type { Domain } from "../cases/case.js";
import type { Generated } from "./kernels.js";
import type { ModelLayout } from "./vectors.js";

export type Backend = "native" | "js";

/** The adjoint is cheaper if the parameters are fixed. Their part of the gradient is then zero. */
export type ParameterRole = "varied" | "fixed";

/**
 * The forecast model on one case, as a function of a control, with its tangent linear and adjoint.
 * `bindModel` makes one, and a `Window` runs it over many steps.
 *
 * A model works in its own `state` and `shadow`, so it does one run at a time. Step n goes from time n Δt to (n + 1) Δt.
 */
export interface Model {
  /** The back end in use, which is js where native was asked for but cannot be built. */
  readonly backend: Backend;
  readonly threads: number;
  /** All the generated code, on that back end. */
  readonly generated: Generated;
  readonly domain: Domain;
  /** Δt, in seconds. */
  readonly timeStep: number;
  /** The number of steps that the case's boundaries cover. */
  readonly maxSteps: number;

  /** One time level: the predicted variables that the run carries. */
  readonly fieldLayout: ModelLayout;
  /** The fields, then in a moist run the rain so far: RAIN_CON and RAIN_NON. */
  readonly outputLayout: ModelLayout;
  /** The independent variables: the initial fields, then the boundary tendencies, then the parameters. */
  readonly controlLayout: ModelLayout;
  /** All that a checkpoint holds: the present fields, then the rest. */
  readonly stateLayout: ModelLayout;

  /** The case's own control, with the parameters of the settings. Copy it before changing it. */
  readonly control: Vector;
  /** The basic state. */
  readonly state: Vector;
  /** The state's perturbation in a tangent run, and its adjoint in an adjoint run. */
  readonly shadow: Vector;

  /** Sets `state` to time 0. The boundaries and parameters of `control` hold for the steps that follow. */
  initialize(control: Vector): void;
  step(n: number): void;

  /** As above, while `shadow` follows by the Jacobian. */
  readonly tangent: {
    initialize(control: Vector, perturbation: Vector): void;
    step(n: number): void;
  };

  readonly adjoint: {
    /** Starts a backward sweep about the run of `control`, with all adjoints zero. */
    begin(control: Vector, parameters: ParameterRole): void;
    /** Takes `shadow` back over step n, which started from `input`. That may be `state`, which is destroyed. */
    step(n: number, input: Vector): void;
    /** The adjoint of `initialize`, which ends the sweep: gives the gradient with respect to the control. */
    finish(): Vector;
  };
}

import type { Layout } from "../algebra/layout.js";

export type Backend = "native" | "js";

/** The adjoint is cheaper if the parameters are fixed. Their part of the gradient is then zero. */
export type ParameterRole = "varied" | "fixed";

export interface ModelOptions {
  backend: Backend;
  /** The most that the native back end may use; 1 by default. Results do not depend on it. */
  threads?: number;
  /** Receives remarks such as that the native build has begun. */
  notify?: (message: string) => void;
}

/**
 * The forecast model on one case, as a function of a flat control vector, with its tangent linear and adjoint.
 * `createModel` in create-model.ts makes one, and window.ts runs it over many steps.
 *
 * A model works in its own `state` and `shadow`, so it does one run at a time. Step n goes from time n Δt to (n + 1) Δt.
 */
export interface Model {
  /** The back end in use, which is js where native was asked for but cannot be built. */
  readonly backend: Backend;
  readonly threads: number;
  /** Δt, in seconds. */
  readonly timeStep: number;
  /** The number of steps that the case's boundaries cover. */
  readonly maxSteps: number;

  /** One time level: U, V, W, T, PP and those of Q, CLW, RNW and GROUND_T that the run carries. Controls and states both begin with these parts. */
  readonly fieldLayout: Layout;
  /** The fields, then in a moist run the rain so far: RAIN_CON and RAIN_NON. States begin with these parts. */
  readonly outputLayout: Layout;
  /** The independent variables: the initial fields, then the boundary tendencies, then the parameters. */
  readonly controlLayout: Layout;
  /** All that a checkpoint holds: the present fields, then the rest. */
  readonly stateLayout: Layout;

  /** The case's own control, with the parameters of the settings. Copy it before changing it. */
  readonly control: Float64Array;
  /** The basic state. */
  readonly state: Float64Array;
  /** The state's perturbation in a tangent run, and its adjoint in an adjoint run. */
  readonly shadow: Float64Array;

  /** Sets `state` to time 0. The boundaries and parameters of `control` hold for the steps that follow. */
  initialize(control: Float64Array): void;
  step(n: number): void;

  /** As above, while `shadow` follows by the Jacobian. */
  readonly tangent: {
    initialize(control: Float64Array, perturbation: Float64Array): void;
    step(n: number): void;
  };

  readonly adjoint: {
    /** Starts a backward sweep about the run of `control`, with all adjoints zero. */
    begin(control: Float64Array, parameters: ParameterRole): void;
    /** Takes `shadow` back over step n, which started from `input`. That may be `state`, which is destroyed. */
    step(n: number, input: Float64Array): void;
    /** The adjoint of `initialize`, which ends the sweep: writes the gradient with respect to the control. */
    finish(gradient: Float64Array): void;
  };
}

/** Runs of the model over a window of steps. */
import type { Model } from "./model.js";
import type { Storage } from "./storage-plan.js";

/**
 * Called at each time 0, 1, ..., steps (in units of Δt) with the fields and rain of that time, in the model's `outputLayout`.
 * The vectors are the model's own: copy what must outlive the call.
 */
export type Visitor = (time: number, fields: Float64Array) => void;

/** The same, with the perturbation or the adjoint of the fields. */
export type LinearVisitor = (time: number, fields: Float64Array, shadow: Float64Array) => void;

const presentFields = (model: Model, state: Float64Array): Float64Array => state.subarray(0, model.outputLayout.size);

export function runForward(model: Model, control: Float64Array, steps: number, visit?: Visitor): void {
  const fields = presentFields(model, model.state);
  model.initialize(control);
  visit?.(0, fields);
  for (let n = 0; n < steps; n++) {
    model.step(n);
    visit?.(n + 1, fields);
  }
}

export function runTangent(
  model: Model,
  control: Float64Array,
  perturbation: Float64Array,
  steps: number,
  visit?: LinearVisitor,
): void {
  const fields = presentFields(model, model.state);
  const shadow = presentFields(model, model.shadow);
  model.tangent.initialize(control, perturbation);
  visit?.(0, fields, shadow);
  for (let n = 0; n < steps; n++) {
    model.tangent.step(n);
    visit?.(n + 1, fields, shadow);
  }
}

/** A forward run that is kept, so that adjoint runs can follow it. Make one and record into it again and again. */
export class Trajectory {
  private readonly control: Float64Array;
  private readonly states: Float64Array[];
  private readonly fields: Float64Array[];

  constructor(
    private readonly model: Model,
    readonly steps: number,
    readonly storage: Storage = {},
  ) {
    this.control = model.controlLayout.create();
    this.states = Array.from({ length: steps + 1 }, () => model.stateLayout.create());
    this.fields = this.states.map((state) => presentFields(model, state));
  }

  /** Runs forward from `control`, in place of the run kept so far. */
  record(control: Float64Array, visit?: Visitor): void {
    this.control.set(control);
    runForward(this.model, control, this.steps, (time, fields) => {
      this.states[time].set(this.model.state);
      visit?.(time, fields);
    });
  }

  /**
   * Runs the adjoint about the kept run and returns the gradient with respect to the control.
   * `force` is called at times steps, ..., 1, 0, and adds ∂J/∂(fields of that time) to its third argument.
   */
  adjoint(force: LinearVisitor, gradient = this.model.controlLayout.create()): Float64Array {
    const { model } = this;
    const shadow = presentFields(model, model.shadow);
    model.adjoint.begin(this.control);
    force(this.steps, this.fields[this.steps], shadow);
    for (let n = this.steps - 1; n >= 0; n--) {
      model.state.set(this.states[n]);
      model.adjoint.step(n);
      force(n, this.fields[n], shadow);
    }
    model.adjoint.finish(gradient);
    return gradient;
  }
}

/** Runs of the model over a window of steps. */
import { checkpointsBetween } from "../algebra/checkpoints.js";
import { counted, progress } from "../common/progress.js";
import type { Model, ParameterRole } from "./model.js";
import { SpillFile } from "./spill-file.js";
import { describePlan, planStorage, type Storage, type StoragePlan } from "./storage-plan.js";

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
  for (const n of counted("Forward run", steps)) {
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
  for (const n of counted("Tangent run", steps)) {
    model.tangent.step(n);
    visit?.(n + 1, fields, shadow);
  }
}

/**
 * A forward run that is kept, so that adjoint runs can follow it. Make one and record into it again and again.
 * The states that `storage` has no room for are spilled or computed again, which changes no bit of the gradient.
 */
export class Trajectory {
  readonly usage: StoragePlan;
  private readonly control: Float64Array;
  private readonly lastFields: Float64Array;
  /** An adjoint step destroys the model's state, so the fields of a state that is not in memory wait here. */
  private readonly fieldsInHand: Float64Array;
  /** The first slots are these, and the others are in the spill file. */
  private states: Float64Array[];
  private spill?: SpillFile;
  private readonly slots: number;
  /** The times of the recording's checkpoints, slot by slot, as far as no adjoint run has written over them. */
  private recorded?: number[];

  constructor(
    private readonly model: Model,
    readonly steps: number,
    storage: Storage = {},
  ) {
    this.usage = planStorage(model, steps, storage);
    const { statesInMemory, statesOnDisk } = this.usage;
    if (statesOnDisk > 0) this.spill = new SpillFile(storage.scratch!, statesOnDisk * model.state.byteLength);
    if (statesInMemory < steps || this.usage.overrun) progress(describePlan(this.usage, steps));
    this.slots = statesInMemory + statesOnDisk;
    this.states = Array.from({ length: statesInMemory }, () => model.stateLayout.create());
    this.control = model.controlLayout.create();
    this.lastFields = model.outputLayout.create();
    this.fieldsInHand = model.outputLayout.create();
  }

  /** Runs forward from `control`, in place of the run kept so far. */
  record(control: Float64Array, visit?: Visitor): void {
    const times = this.steps > 0 ? [0, ...checkpointsBetween(0, this.steps - 1, this.slots - 1)] : [];
    let slot = 0;
    this.recorded = undefined;
    this.control.set(control);
    runForward(this.model, control, this.steps, (time, fields) => {
      if (time === times[slot]) this.save(slot++);
      if (time === this.steps) this.lastFields.set(fields);
      visit?.(time, fields);
    });
    this.recorded = times;
  }

  /**
   * Runs the adjoint about the kept run and returns the gradient with respect to the control.
   * `force` is called at times steps, ..., 1, 0, and adds ∂J/∂(fields of that time) to its third argument.
   */
  adjoint(force: LinearVisitor, parameters: ParameterRole = "varied"): Float64Array {
    const { model, recorded } = this;
    if (!recorded) throw new Error("The trajectory holds no complete run.");
    const shadow = presentFields(model, model.shadow);
    const stored = [...recorded];
    model.adjoint.begin(this.control, parameters);
    force(this.steps, this.lastFields, shadow);
    for (const done of counted("Adjoint run", this.steps)) {
      const n = this.steps - 1 - done;
      const copy = this.returnTo(n, stored, recorded);
      if (!copy) this.fieldsInHand.set(presentFields(model, model.state));
      model.adjoint.step(n, copy ?? model.state);
      force(n, copy ? presentFields(model, copy) : this.fieldsInHand, shadow);
    }
    const gradient = model.controlLayout.create();
    model.adjoint.finish(gradient);
    return gradient;
  }

  /** Gives up the memory and the disk space, for good. */
  close(): void {
    this.spill?.close();
    this.spill = this.recorded = undefined;
    this.states = [];
  }

  /** Returns the state of time `target` if memory holds it, and else puts the model in it. `stored` has each slot's time. */
  private returnTo(target: number, stored: number[], recorded: number[]): Float64Array | undefined {
    const { model } = this;
    while (stored.at(-1)! > target) stored.pop();
    let time = stored.at(-1)!;
    if (time === target && stored.length <= this.states.length) return this.states[stored.length - 1];
    this.load(stored.length - 1);
    for (const checkpoint of checkpointsBetween(time, target, this.slots - stored.length)) {
      while (time < checkpoint) model.step(time++);
      recorded.splice(stored.length);
      this.save(stored.length);
      stored.push(time);
    }
    while (time < target) model.step(time++);
    return undefined;
  }

  private save(slot: number): void {
    if (slot < this.states.length) this.states[slot].set(this.model.state);
    else this.spill!.write(slot - this.states.length, this.model.state);
  }

  private load(slot: number): void {
    if (slot < this.states.length) this.model.state.set(this.states[slot]);
    else this.spill!.read(slot - this.states.length, this.model.state);
  }
}

import { checkpointsBetween } from "../algebra/checkpoints.js";
import { Vector } from "../algebra/vector.js";
import { counted, progress } from "../common/progress.js";
import type { Model } from "./model.js";
import { SpillFile } from "./spill-file.js";
import { describePlan, planStorage, type Storage, type StoragePlan } from "./storage-plan.js";

/**
 * The states of one forward run, for adjoint runs to go back through. Those that the plan has no room for are spilled or
 * computed again, which changes no bit of them.
 */
export class Trajectory {
  readonly plan: StoragePlan;
  /** The first slots are these, and the others are in the spill file. */
  private readonly states: Vector[];
  private readonly spill?: SpillFile;
  private readonly slots: number;
  /** The times of the recording's checkpoints, slot by slot. */
  private readonly checkpoints: number[];
  /** Those that have been stored, and that no backward sweep has written over. */
  private recorded: number[] = [];
  /** The last state, until one that is in no slot of memory needs a place that the adjoint step does not destroy. */
  private readonly inHand: Vector;
  private holdsLast = false;

  constructor(
    private readonly model: Model,
    private readonly steps: number,
    storage: Storage,
  ) {
    this.plan = planStorage(model, steps, storage);
    const { statesInMemory, statesOnDisk, overrun } = this.plan;
    if (statesOnDisk > 0) this.spill = new SpillFile(storage.scratch!, statesOnDisk * model.state.data.byteLength);
    if (statesInMemory < steps || overrun) progress(describePlan(this.plan, steps));
    this.slots = statesInMemory + statesOnDisk;
    this.checkpoints = steps > 0 ? [0, ...checkpointsBetween(0, steps - 1, this.slots - 1)] : [];
    this.states = Array.from({ length: statesInMemory }, () => new Vector(model.stateLayout));
    this.inHand = new Vector(model.stateLayout);
  }

  /** A forward run calls this at each time, with the model in that time's state. */
  keep(time: number): void {
    if (time === 0) this.recorded = [];
    if (time === this.checkpoints[this.recorded.length]) this.save(this.recorded.push(time) - 1);
    this.holdsLast = time === this.steps;
    if (this.holdsLast) this.inHand.data.set(this.model.state.data);
  }

  /** Each time with its state, from the last to 0. The model must have been initialised with the run's control. */
  *backwards(): Generator<[time: number, state: Vector]> {
    const { model, steps, inHand } = this;
    const stored = [...this.recorded];
    if (!this.holdsLast) {
      model.state.data.set(this.stateAt(steps - 1, stored).data);
      model.step(steps - 1);
      this.keep(steps);
    }
    yield [steps, inHand];
    for (const done of counted("Adjoint run", steps)) yield [steps - 1 - done, this.stateAt(steps - 1 - done, stored)];
  }

  close(): void {
    this.spill?.close();
  }

  /** `stored` has the time of each slot in use. */
  private stateAt(target: number, stored: number[]): Vector {
    const { model } = this;
    while (stored.at(-1)! > target) stored.pop();
    let time = stored.at(-1)!;
    if (time === target && stored.length <= this.states.length) return this.states[stored.length - 1];
    this.load(stored.length - 1);
    for (const checkpoint of checkpointsBetween(time, target, this.slots - stored.length)) {
      while (time < checkpoint) model.step(time++);
      this.recorded.splice(stored.length);
      this.save(stored.push(time) - 1);
    }
    while (time < target) model.step(time++);
    this.holdsLast = false;
    this.inHand.data.set(model.state.data);
    return this.inHand;
  }

  private save(slot: number): void {
    if (slot < this.states.length) this.states[slot].data.set(this.model.state.data);
    else this.spill!.write(slot - this.states.length, this.model.state.data);
  }

  private load(slot: number): void {
    if (slot < this.states.length) this.model.state.data.set(this.states[slot].data);
    else this.spill!.read(slot - this.states.length, this.model.state.data);
  }
}

import type { Vector } from "../algebra/vector.js";
import { counted } from "../common/progress.js";
import type { Model, ParameterRole } from "./model.js";
import { StabilityWatch } from "./stability.js";
import type { Storage, StoragePlan } from "./storage-plan.js";
import { Trajectory } from "./trajectory.js";

/** Is called at each time of a run, counted in steps. The state is the model's own: copy what must outlive the call. */
export type Listener = (time: number, state: Vector) => void;

/** The same, with the state's perturbation or its adjoint. */
export type LinearListener = (time: number, state: Vector, shadow: Vector) => void;

export interface WindowOptions extends Storage {
  /** The times at which a forward run is checked for instability; by default all. */
  isWatched?: (time: number) => boolean;
}

/** A stretch of the model's time from its start, and the forward, tangent-linear and adjoint runs over it. */
export class Window {
  private stabilityWatch?: StabilityWatch;
  private trajectory?: Trajectory;
  /** The control whose whole run the trajectory holds. */
  private recorded?: Vector;

  constructor(
    readonly model: Model,
    readonly steps: number,
    private readonly options: WindowOptions = {},
  ) {}

  get watch(): StabilityWatch {
    return (this.stabilityWatch ??= new StabilityWatch(this.model));
  }

  /** A forward run, which pauses at each time. It may go on from a state that an earlier run of `control` reached. */
  *times(control: Vector, from?: { time: number; state: Vector }): Generator<number> {
    const { model, options } = this;
    const watched = (time: number): number => {
      if (options.isWatched?.(time) ?? true) this.watch.inspect(time, model.state);
      return time;
    };
    model.initialize(control);
    if (from) model.state.assign(from.state);
    yield watched(from?.time ?? 0);
    for (const n of counted("Forward run", this.steps, from?.time)) {
      model.step(n);
      yield watched(n + 1);
    }
  }

  /** Returns the model's own last state. */
  run(control: Vector, listener?: Listener): Vector {
    for (const time of this.times(control)) listener?.(time, this.model.state);
    return this.model.state;
  }

  /** Returns the model's own last perturbation. */
  tangent(control: Vector, perturbation: Vector, listener?: LinearListener): Vector {
    const { tangent, state, shadow } = this.model;
    tangent.initialize(control, perturbation);
    listener?.(0, state, shadow);
    for (const n of counted("Tangent run", this.steps)) {
      tangent.step(n);
      listener?.(n + 1, state, shadow);
    }
    return shadow;
  }

  /** Takes the room for a trajectory now, and not at the first recording. */
  reserve(): StoragePlan {
    return (this.trajectory ??= new Trajectory(this.model, this.steps, this.options)).plan;
  }

  /** A forward run that is kept for adjoint runs, in place of the one kept so far. `control` must not change after. */
  record(control: Vector, listener?: Listener): void {
    this.reserve();
    this.recorded = undefined;
    this.run(control, (time, state) => {
      this.trajectory!.keep(time);
      listener?.(time, state);
    });
    this.recorded = control;
  }

  /**
   * The gradient of some J with respect to `control`, whose run is recorded first unless it is the one that is kept.
   * `forcing` is called at each time from the last to 0, and adds ∂J/∂(the state of that time) to its third argument.
   */
  adjoint(control: Vector, forcing: LinearListener, parameters: ParameterRole = "varied"): Vector {
    if (control !== this.recorded) this.record(control);
    const { adjoint, shadow } = this.model;
    adjoint.begin(control, parameters);
    for (const [time, state] of this.trajectory!.backwards()) {
      if (time < this.steps) adjoint.step(time, state);
      forcing(time, state, shadow);
    }
    return adjoint.finish();
  }

  /** Gives up the trajectory's memory and disk space. */
  close(): void {
    this.trajectory?.close();
    this.trajectory = this.recorded = undefined;
  }
}

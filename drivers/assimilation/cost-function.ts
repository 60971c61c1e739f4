import type { Evaluation } from "../minimisers/lbfgs.js";
import type { Model } from "../model/model.js";
import { Trajectory } from "../model/window.js";

/** One term of the cost: a sum over times, in steps, of a function of that time's fields. */
export interface CostTerm {
  readonly name: string;
  readonly lastTime: number;
  cost(time: number, fields: Float64Array): number;
  /** Adds the gradient of that cost to `adjoint`. */
  force(time: number, fields: Float64Array, adjoint: Float64Array): void;
}

/** An affine map from the minimiser's variables to the model's control. */
export interface ControlTransform {
  readonly size: number;
  toControl(x: Float64Array): Float64Array;
  /** The transpose of its linear part. */
  adjoint(controlGradient: Float64Array): Float64Array;
}

export interface CostEvaluation extends Evaluation {
  /** The cost, term by term. */
  readonly terms: Record<string, number>;
  readonly controlGradient: Float64Array;
}

/** The strong-constraint 4D-Var cost as a function of the minimiser's variables. */
export class CostFunction {
  private readonly trajectory: Trajectory;

  constructor(
    private readonly model: Model,
    private readonly terms: readonly CostTerm[],
    readonly transform: ControlTransform,
  ) {
    this.trajectory = new Trajectory(model, Math.max(...terms.map((term) => term.lastTime)));
  }

  /** One forward run, and one adjoint run unless the forward run blew up. */
  readonly evaluate = (x: Float64Array): CostEvaluation => {
    const terms = Object.fromEntries(this.terms.map(({ name }) => [name, 0]));
    this.trajectory.record(this.transform.toControl(x), (time, fields) => {
      for (const term of this.terms) terms[term.name] += term.cost(time, fields);
    });
    const cost = Object.values(terms).reduce((sum, value) => sum + value);
    const controlGradient = Number.isFinite(cost)
      ? this.trajectory.adjoint((time, fields, adjoint) => {
          for (const term of this.terms) term.force(time, fields, adjoint);
        })
      : this.model.controlLayout.create().fill(NaN);
    return { cost, terms, controlGradient, gradient: this.transform.adjoint(controlGradient) };
  };
}

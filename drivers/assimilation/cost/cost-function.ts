import { KernelError } from "../../../ad-transform/caller.js";
import type { Evaluation } from "../../algebra/lbfgs.js";
import { addScaled, dot } from "../../algebra/vectors.js";
import { RunError } from "../../common/errors.js";
import type { Functional } from "../../simulation/responses/functional.js";
import type { Run } from "../../simulation/run.js";
import { stabilityWatch } from "../../simulation/stability.js";
import type { Trajectory, Visitor } from "../../simulation/window.js";

/** A trial run is checked for instability every so many steps, and before each use of its fields. */
const WATCH_INTERVAL = 4;

/** One term of the cost: a function of one time's fields, summed over its times. */
export interface CostTerm extends Functional {
  readonly name: string;
  /** In steps. The term is called at no others. */
  readonly times: readonly number[];
}

/** Terms of the cost that have a value only once they have seen the whole run. */
export interface WindowTerms {
  /** In steps. They are called at no others. */
  readonly times: readonly number[];
  /** Forgets the last run. */
  begin(): void;
  see(time: number, fields: Float64Array): void;
  /** Ends the run, and gives the costs by name. */
  finish(): Record<string, number>;
  /** After that, adds the gradient of their sum with respect to the fields of that time. */
  force(time: number, fields: Float64Array, adjoint: Float64Array): void;
}

export function summedOverTimes(term: CostTerm): WindowTerms {
  let sum = 0;
  return {
    times: term.times,
    begin: () => (sum = 0),
    see: (time, fields) => (sum += term.value(time, fields)),
    finish: () => ({ [term.name]: sum }),
    force: (time, fields, adjoint) => term.force(time, fields, adjoint),
  };
}

/** The term ½ xᵀx over a stretch of the minimiser's variables, which a transform has scaled by their prior errors. */
export interface Prior {
  readonly name: string;
  readonly from: number;
  readonly to: number;
}

/** A smooth map from the minimiser's variables to the model's control. */
export interface ControlTransform {
  readonly size: number;
  readonly priors: readonly Prior[];
  toControl(x: Float64Array): Float64Array;
  /** Its Jacobian at x, times dx. */
  tangent(x: Float64Array, dx: Float64Array): Float64Array;
  /** The transpose of that. */
  adjoint(x: Float64Array, controlGradient: Float64Array): Float64Array;
  /** The values of the parameters that it adjusts, if any. */
  parametersAt?(x: Float64Array): Record<string, number>;
}

export interface CostEvaluation extends Evaluation {
  /** The cost, term by term. */
  readonly terms: Record<string, number>;
  /** Of all terms but the priors. */
  readonly controlGradient: Float64Array;
  /** Why there is no cost here, if there is none. */
  readonly fault?: Error;
}

/** The strong-constraint 4D-Var cost as a function of the minimiser's variables. The trajectory spans the terms' times. */
export class CostFunction {
  /** The last evaluation, whose run the trajectory and the terms hold. */
  latest?: CostEvaluation;
  private readonly watch: Visitor;

  constructor(
    private readonly run: Run,
    private readonly trajectory: Trajectory,
    private readonly terms: readonly WindowTerms[],
    readonly transform: ControlTransform,
  ) {
    this.watch = stabilityWatch(run);
  }

  /** One forward and one adjoint run. Where the model blows up or a term has no value, the cost is infinite. */
  readonly evaluate = (x: Float64Array): CostEvaluation => (this.latest = this.evaluationAt(x));

  /** For a point from which there is no stepping back, such as the guess. */
  evaluateOrFail(x: Float64Array): CostEvaluation {
    const evaluation = this.evaluate(x);
    if (evaluation.fault) throw evaluation.fault;
    const unbounded = Object.keys(evaluation.terms).find((name) => !Number.isFinite(evaluation.terms[name]));
    if (unbounded) throw new RunError(`The cost term ${unbounded} is not finite at the starting point.`);
    if (!evaluation.gradient.every(Number.isFinite))
      throw new RunError("The gradient is not finite at the starting point.");
    return evaluation;
  }

  private evaluationAt(x: Float64Array): CostEvaluation {
    try {
      const { transform } = this;
      const priors = transform.priors.map(({ name, from, to }) => ({ name, from, part: x.subarray(from, to) }));
      const terms = Object.fromEntries(priors.map(({ name, part }) => [name, dot(part, part) / 2]));
      // A user's term may have the name of a built-in one, and comes after it.
      for (const [name, cost] of this.runForward(transform.toControl(x)))
        terms[Object.hasOwn(terms, name) ? `${name} (--cost)` : name] = cost;
      const controlGradient = this.trajectory.adjoint(
        (time, fields, adjoint) =>
          atThisPoint(() => this.termsAt(time).forEach((term) => term.force(time, fields, adjoint))),
        transform.parametersAt ? "varied" : "fixed",
      );
      const gradient = transform.adjoint(x, controlGradient);
      for (const { from, part } of priors) addScaled(gradient.subarray(from, from + part.length), 1, part);
      return { cost: Object.values(terms).reduce((sum, value) => sum + value), terms, controlGradient, gradient };
    } catch (error) {
      if (!(error instanceof Undefined)) throw error;
      const controlGradient = this.run.model.controlLayout.create().fill(NaN);
      const gradient = new Float64Array(x.length).fill(NaN);
      return { cost: Infinity, terms: {}, controlGradient, gradient, fault: error.cause as Error };
    }
  }

  private runForward(control: Float64Array): [name: string, cost: number][] {
    for (const term of this.terms) term.begin();
    this.trajectory.record(control, (time, fields) => {
      const due = this.termsAt(time);
      atThisPoint(() => {
        if (due.length > 0 || time % WATCH_INTERVAL === 0) this.watch(time, fields);
        for (const term of due) term.see(time, fields);
      });
    });
    return this.terms.flatMap((term) => Object.entries(term.finish()));
  }

  private termsAt(time: number): WindowTerms[] {
    return this.terms.filter(({ times }) => times.includes(time));
  }
}

/** The cost has no value at this point, for the reason in `cause`. It may have one after a shorter step. */
class Undefined extends Error {}

/** Tells the faults of the point being tried from those of the machine, such as a full scratch disk. */
function atThisPoint(work: () => void): void {
  try {
    work();
  } catch (cause) {
    const isOfThePoint = cause instanceof RunError || (cause as Error).cause instanceof KernelError;
    throw isOfThePoint ? new Undefined("The cost is not defined here.", { cause }) : cause;
  }
}

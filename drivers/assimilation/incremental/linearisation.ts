/** G = H M S U: the Jacobian of the simulated observations with respect to the minimiser's variables. */
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import type { Model } from "../../simulation/model.js";
import { InstabilityError, stabilityWatch } from "../../simulation/stability.js";
import { runTangent, Trajectory } from "../../simulation/window.js";
import type { Observer } from "../observations/observer.js";
import type { VariationalProblem } from "../problem.js";
import { createInnerModel, type InnerModel } from "./inner-model.js";

export interface Jacobian {
  apply(dx: Float64Array): Float64Array;
  transpose(values: Float64Array): Float64Array;
}

export interface Linearisation {
  /** Whether M and H are the full model's. */
  readonly isExact: boolean;
  /** x must be that of the cost's latest evaluation. The result holds until the next one. */
  at(x: Float64Array): Jacobian;
  close(): void;
}

export async function linearisation(problem: VariationalProblem): Promise<Linearisation> {
  const { run, background, transform, observer, trajectory } = problem;
  const inner = await createInnerModel(run, background, trajectory.steps);
  if (inner) return simplified(problem, inner);
  return {
    isExact: true,
    at(x) {
      const hm = observedRun(run.model, observer, trajectory, transform.toControl(x));
      return {
        apply: (dx) => hm.apply(transform.tangent(x, dx)),
        transpose: (values) => transform.adjoint(x, hm.transpose(values)),
      };
    },
    close() {},
  };
}

function simplified(problem: VariationalProblem, { run, steps, simplification }: InnerModel): Linearisation {
  const { transform } = problem;
  const { model, settings, options } = run;
  const observer = problem.observer.on(run);
  const chosen = `INNER_COARSEN = ${settings.INNER_COARSEN} and INNER_PHYSICS = ${settings.INNER_PHYSICS}`;
  requireEveryKind(observer, chosen, settings.INNER_PHYSICS === 2);
  const { ny, nx, nz } = run.weatherCase.domain;
  progress(`Inner loops: ${ny} × ${nx} × ${nz} points, ${steps} steps.`);

  /** Made at its first use, when the full model's has taken its share of the memory. */
  let trajectory: Trajectory | undefined;
  const reserved = settings.INNER_LOOPS * transform.size * Float64Array.BYTES_PER_ELEMENT;
  return {
    isExact: false,
    at(x) {
      const control = simplification.apply(transform.toControl(x), model.control.slice());
      trajectory ??= new Trajectory(model, steps, { memory: options.memory, scratch: options.scratch, reserved });
      try {
        trajectory.record(control, stabilityWatch(run));
      } catch (error) {
        if (!(error instanceof InstabilityError)) throw error;
        throw new RunError(
          `The inner loops' model is unstable with ${chosen}: ${error.instability.fault}. Lower them, or TISTEP.`,
        );
      }
      const hm = observedRun(model, observer, trajectory, control);
      return {
        apply: (dx) => hm.apply(simplification.apply(transform.tangent(x, dx))),
        transpose: (values) => transform.adjoint(x, simplification.transpose(hm.transpose(values))),
      };
    },
    close: () => trajectory?.close(),
  };
}

/** H M about the run from `control`, which `trajectory` holds. */
function observedRun(model: Model, observer: Observer, trajectory: Trajectory, control: Float64Array): Jacobian {
  return {
    apply(perturbation) {
      const values = new Float64Array(observer.size);
      runTangent(model, control, perturbation, trajectory.steps, (time, fields, shadow) =>
        observer.tangent(time, fields, shadow, values),
      );
      return values;
    },
    transpose: (values) =>
      trajectory.adjoint((time, fields, shadow) => observer.adjoint(time, fields, values, shadow), "fixed"),
  };
}

/** An observation that the inner model cannot simulate does not move the analysis. A few may be spared, but no kind. */
function requireEveryKind({ observations, unplaced }: Observer, chosen: string, rainless: boolean): void {
  const seen = new Set(observations.filter((_, i) => !unplaced.has(i)).map(({ kind }) => kind));
  if (rainless) seen.delete("rainfall");
  const lost = observations.findIndex(({ kind }) => !seen.has(kind));
  if (lost >= 0) {
    const reason = unplaced.get(lost) ?? "no rain falls";
    throw new InputError(
      `With ${chosen}, the inner loops cannot simulate ${observations[lost].kind} (${reason}). Lower them, or leave that kind out.`,
    );
  }
  if (unplaced.size > 0)
    progress(`The inner model cannot place ${unplaced.size} observations. They count only in the outer loops' cost.`);
}

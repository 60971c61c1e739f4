import { RunError } from "../common/errors.js";
import { clamp } from "../common/numbers.js";
import { progress } from "../common/progress.js";
import { conjugateGradients, type Lanczos, type Limits } from "./lanczos.js";
import type { Evaluation, Iterate, Memory, Minimiser, Objective } from "./minimiser.js";
import type { LinearOperator } from "./operator.js";
import type { Vector } from "./vector.js";

const MOST_TRIALS = 5;
/** A shortened step is between these shares of the one before. */
const [SHORTEST, LONGEST] = [0.1, 0.5];

/** q(δx) = gradientᵀδx + ½ δxᵀ hessian δx, which stands for the change of the cost about one point. */
export interface QuadraticModel {
  hessian: LinearOperator;
  gradient: Vector;
}

/** Each outer loop minimises a quadratic model of the cost by conjugate gradients, and then steps towards that minimum. */
export class GaussNewton<E extends Evaluation> implements Minimiser<E> {
  constructor(
    private readonly objective: Objective<E>,
    private readonly modelAt: (iterate: Iterate<E>) => QuadraticModel,
    private readonly inner: Limits & { preconditioner?: LinearOperator },
  ) {}

  advance(from: Iterate<E>): Iterate<E> | undefined {
    const { hessian, gradient } = this.modelAt(from);
    const afterStep = (lanczos: Lanczos): void => {
      const { reduction, residual } = lanczos.solution();
      const count = `${lanczos.iterations}/${this.inner.maxIterations}`.padStart(7);
      const cost = from.evaluation.cost - reduction;
      progress(`    inner ${count}  cost ${cost.toExponential(4)}  gradient norm ${residual.toExponential(4)}`);
    };
    const { x, lanczos, converged } = conjugateGradients(hessian, gradient.times(-1), { ...this.inner, afterStep });
    if (lanczos.iterations > 0) return this.stepAlong(x, from, lanczos.iterations);
    if (converged) return undefined;
    throw new RunError(
      "The inner loops' linear model overflows in this window. Shorten the window, or raise INNER_PHYSICS.",
    );
  }

  /** An outer loop needs nothing from those before it. */
  save(): Memory {
    return { header: { corrections: 0 }, arrays: {} };
  }

  load(): void {}

  /** Adds the increment, shortened until the cost falls. */
  private stepAlong(increment: Vector, from: Iterate<E>, innerIterations: number): Iterate<E> | undefined {
    const { cost, gradient } = from.evaluation;
    const slope = gradient.dot(increment);
    for (let trials = 1, stepLength = 1; trials <= MOST_TRIALS; trials++) {
      const x = from.x.plus(increment, stepLength);
      const evaluation = this.objective(x);
      if (evaluation.cost < cost && evaluation.gradient.isFinite()) {
        if (trials > 1)
          progress(`The whole increment did not lower the cost; taking ${stepLength.toPrecision(2)} of it.`);
        return { x, evaluation, evaluations: from.evaluations + trials, outerLoop: { innerIterations, stepLength } };
      }
      if (!(slope < 0)) return undefined;
      // The least of the parabola through the two costs and the first slope. A run that failed tells nothing of it.
      const fall = -slope * stepLength;
      const share = Number.isFinite(evaluation.cost) ? fall / (2 * (evaluation.cost - cost + fall)) : LONGEST;
      stepLength *= clamp(share, SHORTEST, LONGEST);
    }
    return undefined;
  }
}

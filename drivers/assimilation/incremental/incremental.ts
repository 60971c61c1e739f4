/**
 * Incremental 4D-Var. With G the Jacobian of the simulated observations at x, and d their departures from the observed
 * values, an outer loop minimises ½ |x + δx|² + ½ |R^-½ (G δx + d)|² by conjugate gradients, and then steps along δx.
 * The departures always come from the full model. G may come from a cheaper one.
 */
import { conjugateGradients, type Lanczos } from "../../algebra/lanczos.js";
import { outerStep, type Step } from "../../algebra/outer-step.js";
import { difference, plusScaled, product, scaled } from "../../algebra/vectors.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import type { CostEvaluation } from "../cost/cost-function.js";
import type { VariationalProblem } from "../problem.js";
import { linearisation } from "./linearisation.js";

interface OuterLoops {
  /** One outer loop. `evaluation` must be the cost's latest. Returns nothing if no step lowers the cost. */
  (x: Float64Array, evaluation: CostEvaluation): (Step<CostEvaluation> & { innerIterations: number }) | undefined;
  close(): void;
}

export async function incrementalSolver(problem: VariationalProblem): Promise<OuterLoops> {
  const { run, costFunction, otherTerms, observed, errors } = problem;
  if (otherTerms.length > 0) {
    const names = otherTerms.map(({ name }) => name).join(", ");
    throw new InputError(
      `INCREMENTAL = T takes neither --cost nor gridded observations, and the cost has such terms (${names}). Set INCREMENTAL = F.`,
    );
  }
  const { INNER_LOOPS, INNER_TOL } = run.settings;
  const inner = await linearisation(problem);
  const weights = errors.map((error) => 1 / error ** 2);

  /** Solves (I + GᵀR⁻¹G) δx = −(x + GᵀR⁻¹d). */
  function innerLoops(
    x: Float64Array,
    { cost, gradient }: CostEvaluation,
  ): { increment: Float64Array; innerIterations: number } {
    const jacobian = inner.at(x);
    const withPrior = (v: Float64Array, values: Float64Array): Float64Array =>
      plusScaled(v, 1, jacobian.transpose(product(weights, values)));
    // The full model's gradient would not do with a cheaper G: the part that G cannot see would go undamped.
    const descent = scaled(-1, inner.isExact ? gradient : withPrior(x, difference(problem.simulated, observed)));
    const afterStep = (lanczos: Lanczos): void => {
      const { reduction, residual } = lanczos.solution();
      const count = `${lanczos.iterations}/${INNER_LOOPS}`.padStart(7);
      progress(
        `    inner ${count}  cost ${(cost - reduction).toExponential(4)}  gradient norm ${residual.toExponential(4)}`,
      );
    };
    const limits = { maxIterations: INNER_LOOPS, tolerance: INNER_TOL, afterStep };
    const {
      x: increment,
      lanczos,
      converged,
    } = conjugateGradients((v) => withPrior(v, jacobian.apply(v)), descent, limits);
    if (lanczos.iterations === 0 && !converged) {
      throw new RunError(
        "The inner loops' linear model overflows in this window. Shorten the window, or raise INNER_PHYSICS.",
      );
    }
    return { increment, innerIterations: lanczos.iterations };
  }

  const outerLoop = (x: Float64Array, evaluation: CostEvaluation): ReturnType<OuterLoops> => {
    const { increment, innerIterations } = innerLoops(x, evaluation);
    if (innerIterations === 0) return undefined;
    const step = outerStep(costFunction.evaluate, x, evaluation, increment);
    if (step && step.stepLength < 1)
      progress(`The whole increment did not lower the cost; taking ${step.stepLength.toPrecision(2)} of it.`);
    return step && { ...step, innerIterations };
  };
  return Object.assign(outerLoop, { close: inner.close });
}

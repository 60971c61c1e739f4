/** The ways to lower the cost, one iteration at a time. */
import { startLbfgs, stepLbfgs, type LbfgsState, type Preconditioner } from "../algebra/lbfgs.js";
import { norm } from "../algebra/vectors.js";
import { progress } from "../common/progress.js";
import type { Settings } from "../simulation/settings/settings.js";
import type { CostEvaluation, CostFunction } from "./cost/cost-function.js";
import type { VariationalProblem } from "./problem.js";

export type State = LbfgsState<CostEvaluation>;

export interface Iteration {
  cost: number;
  gradientNorm: number;
  terms: Record<string, number>;
  /** Of the cost and its gradient, so far. */
  evaluations: number;
}

/** A minimisation so far. */
export interface Minimisation {
  state: State;
  /** The guess first, and `state` last. An outer loop has further entries. */
  iterations: (Iteration & { parameters?: Record<string, number>; innerIterations?: number; stepLength?: number })[];
}

export interface Solver {
  /** Returns nothing if no step lowers the cost. */
  advance(present: Minimisation): Minimisation | undefined;
  close?(): void;
}

/** The setting that ends the minimisation. */
export const limitOf = ({ INCREMENTAL }: Settings): "OUTER_LOOPS" | "ITREND" =>
  INCREMENTAL ? "OUTER_LOOPS" : "ITREND";

export function startAtGuess(costFunction: CostFunction): Minimisation {
  const state = startLbfgs((x) => costFunction.evaluateOrFail(x), new Float64Array(costFunction.transform.size));
  return { state, iterations: [recordOf(costFunction, state)] };
}

export function lbfgsSolver(costFunction: CostFunction, precondition?: Preconditioner): Solver {
  const trial = (x: Float64Array): CostEvaluation => {
    const evaluation = costFunction.evaluate(x);
    if (evaluation.fault) progress(`Shortening a trial step. ${evaluation.fault.message.split("\n")[0]}`);
    return evaluation;
  };
  return {
    advance({ state: last, iterations }) {
      const state = stepLbfgs(trial, last, precondition);
      return state && { state, iterations: [...iterations, recordOf(costFunction, state)] };
    },
  };
}

/** The one that the settings choose. The problem's transform is its own preconditioner. */
export async function solverOf(problem: VariationalProblem): Promise<Solver> {
  const { run, costFunction } = problem;
  if (!run.settings.INCREMENTAL) return lbfgsSolver(costFunction);
  const { incrementalSolver } = await import("./incremental/incremental.js");
  const outerLoop = await incrementalSolver(problem);
  return {
    advance({ state: last, iterations }) {
      // An outer loop is linearised about the last evaluation's run, which a restart file does not hold.
      const present = costFunction.latest === last.evaluation ? last.evaluation : costFunction.evaluate(last.x);
      const found = outerLoop(last.x, present);
      if (!found) return undefined;
      const { x, evaluation, innerIterations, stepLength } = found;
      const evaluations = last.evaluations + found.evaluations;
      const state = { iteration: last.iteration + 1, evaluations, x, evaluation, corrections: [] };
      return { state, iterations: [...iterations, { ...recordOf(costFunction, state), innerIterations, stepLength }] };
    },
    close: () => outerLoop.close(),
  };
}

function recordOf(
  { transform }: CostFunction,
  { x, evaluations, evaluation }: State,
): Minimisation["iterations"][number] {
  const { cost, gradient, terms } = evaluation;
  return { cost, gradientNorm: norm(gradient), terms, evaluations, parameters: transform.parametersAt?.(x) };
}

/** From observations and a background to the variational problem, and to its solution. Writes no file. */
import { VECTORS_KEPT } from "../algebra/lbfgs.js";
import { counted } from "../common/progress.js";
import type { Run } from "../simulation/run.js";
import { Trajectory } from "../simulation/window.js";
import { loadCovariance } from "./background/covariance.js";
import type { Statistics } from "./background/statistics.js";
import { BackgroundTransform } from "./control/background-transform.js";
import { Estimation } from "./control/estimation.js";
import { CostFunction, summedOverTimes, type CostTerm } from "./cost/cost-function.js";
import { weighedTerms } from "./cost/observation-terms.js";
import type { Method } from "./method.js";
import { withChannelErrors } from "./observations/channels.js";
import type { Observation } from "./observations/observation.js";
import { Observer } from "./observations/observer.js";
import { loadOperators, type OperatorOptions, type Operators } from "./observations/operators.js";
import { screen, type Rejection, type Screening } from "./observations/quality/screen.js";
import type { VariationalProblem } from "./problem.js";
import { simulateRun } from "./sample.js";
import { limitOf, solverOf, startAtGuess, type Minimisation } from "./solvers.js";

export interface Request {
  method: Method;
  observations: Observation[];
  /** Those that are left out already, to be counted with the others. */
  rejected?: Rejection[];
  /** A control. By default the case's. */
  background?: Float64Array;
  /** The file of the background's error statistics. */
  covariance?: string;
  /** In steps: from the start in 4D-Var, and centred on it in 3D-Var. By default it holds all the observations. */
  window?: number;
  otherTerms?: CostTerm[];
  /** The background's cost against observations on the grid, if `otherTerms` has such. */
  griddedCost?: number;
}

/** Close the problem's trajectory when done with it. */
export interface Posed {
  problem: VariationalProblem;
  screening: Screening;
  /** Of the background's error. */
  statistics: Statistics;
  /** Of the indirect kinds. */
  weights: Record<string, number>;
  estimation: Estimation;
}

export interface Analysis extends Posed {
  x: Float64Array;
  control: Float64Array;
  iterations: Minimisation["iterations"];
  /** In the observer's order, as `simulated` is. */
  accepted: Screening["accepted"];
  simulated: Record<"background" | "analysis", Float64Array>;
}

/** Quality control, and the minimisation that the run's settings choose. */
export async function analyse(run: Run, request: Request & OperatorOptions): Promise<Analysis> {
  const posed = await pose(run, request, await loadOperators(run, request));
  const solver = await solverOf(posed.problem);
  try {
    let present = startAtGuess(posed.problem.costFunction);
    for (const iteration of counted("Minimisation", run.settings[limitOf(run.settings)])) {
      present = solver.advance(present) ?? present;
      if (present.state.iteration === iteration) break;
    }
    return analysisAt(posed, present);
  } finally {
    solver.close?.();
  }
}

export function analysisAt(posed: Posed, { state: { x }, iterations }: Minimisation): Analysis {
  const { problem, screening } = posed;
  const control = problem.transform.toControl(x);
  const simulated = { background: screening.background, analysis: simulateRun(problem.run, problem.observer, control) };
  return { ...posed, x, control, iterations, accepted: screening.accepted, simulated };
}

export async function pose(run: Run, request: Request, operators: Operators): Promise<Posed> {
  const { model, options, settings, weatherCase } = run;
  const { method, window, background = model.control, otherTerms = [] } = request;
  const estimation = new Estimation(run, background);
  const covariance = await loadCovariance(run, request.covariance);
  const transform = estimation.extend(new BackgroundTransform(background, covariance), background);

  const observerOf = (observations: Observation[]): Observer =>
    new Observer(run, observations, operators, method === "3dvar" ? { at: 0 } : { steps: window });
  const reach = method === "3dvar" && window !== undefined ? (window * model.timeStep) / 2 : Infinity;
  const isInReach = ({ date }: Observation): boolean => Math.abs(+date - +weatherCase.start) <= 1000 * reach;
  const reading = { ...request, observations: withChannelErrors(request.observations, operators.channels) };
  const screening = screen(reading, run, (candidates) => {
    const observer = observerOf(candidates);
    const values = simulateRun(run, observer, background);
    return candidates.map((each, i) =>
      isInReach(each) ? (observer.unplaced.get(i) ?? values[i]) : "outside the window",
    );
  });

  const observer = observerOf(screening.accepted);
  const { terms, weights } = weighedTerms(settings, observer, screening.background, request.griddedCost);
  const steps = Math.max(0, ...observer.times, ...otherTerms.flatMap(({ times }) => times));
  const vectors = settings.INCREMENTAL ? VECTORS_KEPT + settings.INNER_LOOPS : VECTORS_KEPT;
  const reserved = vectors * transform.size * Float64Array.BYTES_PER_ELEMENT;
  const trajectory = new Trajectory(model, steps, { ...options, reserved });
  const costFunction = new CostFunction(run, trajectory, [terms, ...otherTerms.map(summedOverTimes)], transform);
  const { observed, errors, simulated } = terms;
  return {
    problem: {
      run,
      background,
      transform,
      observer,
      observed,
      errors,
      simulated,
      otherTerms,
      trajectory,
      costFunction,
    },
    screening,
    statistics: covariance.statistics,
    weights,
    estimation,
  };
}

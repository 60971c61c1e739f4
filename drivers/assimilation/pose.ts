/** From a background and sources of cost terms to the variational problem. Every analysis is made here. */
import { VECTORS_KEPT } from "../algebra/lbfgs.js";
import type { Vector } from "../algebra/vector.js";
import type { CostTerm } from "../simulation/cost-term.js";
import type { Run } from "../simulation/run.js";
import { SampledRun, sampleFields } from "../simulation/sampler.js";
import { loadCovariance } from "./background/covariance.js";
import type { Statistics } from "./background/statistics.js";
import { controlBlocks } from "./control/blocks.js";
import { typicalErrors } from "./control/scaling.js";
import { griddedTerm, scalingTimes, type Gridded, type GriddedTerm } from "./cost/gridded-term.js";
import { reportsTerm, type Reach, type Reports, type ReportsTerm } from "./cost/reports-term.js";
import type { UserTerm } from "./cost/user-terms.js";
import { limitOf, Minimisation, type Iteration } from "./minimisation.js";
import { Problem } from "./problem.js";

/** Any of the sources may go with any other. */
export interface Request extends Reach {
  /** A control, by default the case's. Without a background term it is only the first guess. */
  background?: Vector;
  /** The file of the background's error statistics. */
  covariance?: string;
  gridded?: Gridded;
  reports?: Reports;
  userTerms?: UserTerm[];
  /** Terms that are ready as they are. */
  terms?: CostTerm[];
}

/** A problem, with what is known of its parts. */
export interface Assimilation {
  problem: Problem;
  /** The length of its window, to the last time of any term. */
  steps: number;
  /** Of the background's error, if the cost has a term for that. */
  statistics?: Statistics;
  gridded?: GriddedTerm;
  reports?: ReportsTerm;
}

export function pose(run: Run, request: Request): Assimilation {
  const { model, options, settings } = run;
  const { background = model.control, userTerms = [] } = request;
  const covariance = settings.BG_TERM ? loadCovariance(run, request.covariance) : undefined;

  const backgroundRun = sampleFields(model, background, [
    ...(request.gridded ? scalingTimes(request.gridded.plan) : []),
    ...userTerms.flatMap(({ times }) => times),
  ]);
  const gridded = request.gridded && griddedTerm(run, request.gridded, backgroundRun);
  const isBalanced = gridded && request.reports && settings.ICOEFFNT === 0;
  const griddedCost = isBalanced ? gridded.term.value(gridded.term.operator.apply(background)) : undefined;
  const reports = request.reports && reportsTerm(run, request.reports, request, background, griddedCost);
  const terms = [
    gridded?.term,
    reports,
    ...userTerms.map((term) => term.about(backgroundRun)),
    ...(request.terms ?? []),
  ].filter((term) => term !== undefined);

  // An operator that is no plain run of the model does not tell its times, and may reach as far as the boundaries do.
  const steps = Math.max(
    ...terms.map(({ operator }) => (operator instanceof SampledRun ? operator.window.steps : model.maxSteps)),
  );
  const scales = gridded?.scales ?? typicalErrors(model.domain, model.fieldLayout);
  const errors = covariance ? { covariance } : { scales, isObservedOnGrid: gridded !== undefined };
  const blocks = controlBlocks(run, background, errors, steps * model.timeStep);
  const vectors = VECTORS_KEPT + (settings.INCREMENTAL ? settings.INNER_LOOPS : 0);
  const problem = new Problem(background, blocks, terms, { memory: options.memory, scratch: options.scratch, vectors });
  return { problem, steps, statistics: covariance?.statistics, gridded, reports };
}

export interface Analysis extends Assimilation {
  x: Vector;
  control: Vector;
  iterations: Iteration[];
}

/** Poses the problem, and minimises it as the settings say. */
export function analyse(run: Run, request: Request): Analysis {
  const assimilation = pose(run, request);
  const { present, control, iterations } = Minimisation.of(run, assimilation.problem)
    .start()
    .finish(run.settings[limitOf(run.settings)]);
  return { ...assimilation, x: present.x, control, iterations };
}

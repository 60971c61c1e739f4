import { GaussNewton, type QuadraticModel } from "../algebra/gauss-newton.js";
import type { Limits } from "../algebra/lanczos.js";
import { Lbfgs } from "../algebra/lbfgs.js";
import type { Iterate, Minimiser } from "../algebra/minimiser.js";
import { Vector } from "../algebra/vector.js";
import { counted, progress } from "../common/progress.js";
import type { Restart } from "../formats/restart-file.js";
import type { Run } from "../simulation/run.js";
import type { Settings } from "../simulation/settings/settings.js";
import { hessian } from "./hessian.js";
import { createInnerModel, type InnerModel } from "./inner-model/inner-model.js";
import type { CostEvaluation, Problem } from "./problem.js";

export interface Iteration {
  cost: number;
  gradientNorm: number;
  terms: Record<string, number>;
  /** Of the cost and its gradient, so far. */
  evaluations: number;
  parameters?: Record<string, number>;
  /** Only an outer loop has these two. */
  innerIterations?: number;
  stepLength?: number;
}

/** The inner loops of the incremental method: when they end, and their model unless that is the full one. */
export interface InnerLoops extends Limits {
  model?: InnerModel;
}

export type SavedMinimisation = Restart<{ iterations: Iteration[] }>;

/** The setting that ends the minimisation. */
export const limitOf = ({ INCREMENTAL }: Settings): "OUTER_LOOPS" | "ITREND" =>
  INCREMENTAL ? "OUTER_LOOPS" : "ITREND";

/** A problem on the way to its minimum: by outer loops if it has inner ones, and else by L-BFGS. */
export class Minimisation {
  /** The background first. It is empty until `start`. */
  iterations: Iteration[] = [];
  present!: Iterate<CostEvaluation>;
  private readonly minimiser: Minimiser<CostEvaluation>;

  constructor(
    readonly problem: Problem,
    private readonly inner?: InnerLoops,
  ) {
    const { preconditioner } = problem;
    const objective = (x: Vector): CostEvaluation => {
      const evaluation = problem.evaluate(x);
      if (evaluation.fault) progress(`Shortening a trial step. ${evaluation.fault.message.split("\n")[0]}`);
      return evaluation;
    };
    this.minimiser = inner
      ? new GaussNewton(objective, (iterate) => this.quadraticModelAt(iterate), { ...inner, preconditioner })
      : new Lbfgs(objective, preconditioner);
  }

  /** By the method that the settings choose. */
  static of(run: Run, problem: Problem): Minimisation {
    const { INCREMENTAL, INNER_LOOPS: maxIterations, INNER_TOL: tolerance } = run.settings;
    if (!INCREMENTAL) return new Minimisation(problem);
    return new Minimisation(problem, { maxIterations, tolerance, model: createInnerModel(run, problem) });
  }

  get iteration(): number {
    return this.iterations.length - 1;
  }

  /** The present iterate, as a control. */
  get control(): Vector {
    return this.problem.transform.apply(this.present.x);
  }

  /** At the background, or where an earlier minimisation of the same problem was saved. */
  start(saved?: SavedMinimisation): this {
    if (!saved) return this.reach(this.problem.start());
    const { space, background } = this.problem;
    const { header, arrays } = saved;
    const { cost, terms, evaluations } = header.iterations.at(-1)!;
    const [x, gradient] = [arrays.x, arrays.gradient].map((data) => new Vector(space, data));
    const controlGradient = new Vector(background.layout, arrays.controlGradient);
    this.present = { x, evaluation: { cost, terms, gradient, controlGradient }, evaluations };
    this.iterations = header.iterations;
    this.minimiser.load(saved, space);
    return this;
  }

  /** One iteration. Returns false if no step lowers the cost. */
  advance(): boolean {
    const next = this.minimiser.advance(this.present);
    if (next) this.reach(next);
    return next !== undefined;
  }

  /** All iterations up to `last`, or until no step lowers the cost. */
  finish(last: number): this {
    try {
      for (const done of counted("Minimisation", last)) if (this.iteration === done) this.advance();
      return this;
    } finally {
      this.close();
    }
  }

  save(): SavedMinimisation {
    const { x, evaluation } = this.present;
    const { header, arrays } = this.minimiser.save();
    const point = { x: x.data, gradient: evaluation.gradient.data, controlGradient: evaluation.controlGradient.data };
    return { header: { iterations: this.iterations, ...header }, arrays: { ...point, ...arrays } };
  }

  /** Gives up the trajectories. */
  close(): void {
    this.problem.terms.close();
    this.inner?.model?.close();
  }

  private reach(iterate: Iterate<CostEvaluation>): this {
    const { evaluation, evaluations, outerLoop } = (this.present = iterate);
    const { cost, gradient, terms, parameters } = evaluation;
    this.iterations.push({ cost, gradientNorm: gradient.norm(), terms, evaluations, parameters, ...outerLoop });
    return this;
  }

  private quadraticModelAt({ x, evaluation }: Iterate<CostEvaluation>): QuadraticModel {
    const { problem, inner } = this;
    const curvature = hessian(problem, x, inner!.model);
    if (!inner!.model) return { hessian: curvature, gradient: evaluation.gradient };
    // The full model's gradient would not do with a cheaper G: the part that G cannot see would go undamped.
    const ofTerms = curvature.jacobian.transpose(problem.terms.gradient(curvature.values));
    return { hessian: curvature, gradient: problem.priors.apply(x).axpy(1, ofTerms) };
  }
}

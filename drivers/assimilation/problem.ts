import { KernelError } from "../../ad-transform/caller.js";
import { blockDiagonal, BlockLayout, blockRow } from "../algebra/blocks.js";
import { VECTORS_KEPT } from "../algebra/lbfgs.js";
import type { Evaluation, Iterate } from "../algebra/minimiser.js";
import { compose, symmetric, translation } from "../algebra/operator.js";
import type { Linearisation, LinearOperator, Operator } from "../algebra/operator.js";
import { Vector } from "../algebra/vector.js";
import { RunError } from "../common/errors.js";
import { Sum, type CostTerm } from "../simulation/cost-term.js";
import type { ParameterRole } from "../simulation/model.js";
import { UnphysicalError } from "../simulation/stability.js";
import type { Storage } from "../simulation/storage-plan.js";

/** Some of the minimiser's variables, and what they do to the control. */
export interface ControlBlock {
  /** From its variables to an increment of the control. */
  operator: Operator;
  /** The name of its term ½ xᵀx, if its variables are in units of their prior errors. */
  prior?: string;
  /** The parameters for which the operator gives whole values, and not increments. */
  parameters?: string[];
  /** Whether its increments may have parameters too, which makes the adjoint dearer. */
  variesParameters?: boolean;
  /** A rough inverse of its part of the Hessian. */
  preconditioner?: LinearOperator;
}

export interface CostEvaluation extends Evaluation {
  /** The cost, term by term. */
  readonly terms: Record<string, number>;
  /** Of all terms but the priors. */
  readonly controlGradient: Vector;
  /** The values of those that are estimated, if any are. */
  readonly parameters?: Record<string, number>;
  /** Why there is no cost here, if there is none. */
  readonly fault?: Error;
}

/** A trial run is checked for instability every so many steps, and before each use of its fields. */
const WATCH_INTERVAL = 4;
/** The terms' values, departures and gradients are alive at once, and so are those of the last evaluation. */
const VALUES_KEPT = 5;

/** J(x) = the blocks' priors + the terms of the control U(x), where U(0) is the background. */
export class Problem {
  /** Of x. */
  readonly space: BlockLayout;
  /** U */
  readonly transform: Operator;
  readonly terms: Sum;
  /** The Hessian of the priors, which keeps the variables that have one. */
  readonly priors: LinearOperator;
  readonly preconditioner?: LinearOperator;
  /** The names of those that are estimated. */
  readonly parameters: string[];
  readonly parameterRole: ParameterRole;
  private latest?: { x: Vector; transform: Linearisation; run: Linearisation };

  /** `vectors` is how many of x's size the minimiser keeps, for which the trajectory must leave room. */
  constructor(
    readonly background: Vector,
    private readonly blocks: ControlBlock[],
    terms: CostTerm[],
    { vectors = VECTORS_KEPT, ...storage }: Storage & { vectors?: number } = {},
  ) {
    this.space = new BlockLayout(blocks.map(({ operator }) => operator.domain));
    this.parameters = blocks.flatMap(({ parameters = [] }) => parameters);
    const origin = background.copy();
    for (const name of this.parameters) origin.values(name).fill(0);
    this.transform = compose(translation(origin), blockRow(blocks.map(({ operator }) => operator)));

    const scaling = ({ operator }: ControlBlock, factor: number): LinearOperator =>
      symmetric(operator.domain, (x) => x.times(factor));
    this.priors = blockDiagonal(blocks.map((block) => scaling(block, block.prior ? 1 : 0)));
    if (blocks.some(({ preconditioner }) => preconditioner)) {
      this.preconditioner = blockDiagonal(blocks.map((block) => block.preconditioner ?? scaling(block, 1)));
    }

    const values = terms.reduce((sum, { operator }) => sum + operator.range.size, 0);
    const reserved = (vectors * this.space.size + VALUES_KEPT * values) * Float64Array.BYTES_PER_ELEMENT;
    this.parameterRole = blocks.some((block) => block.parameters ?? block.variesParameters) ? "varied" : "fixed";
    this.terms = new Sum("cost", terms, {
      ...storage,
      reserved,
      parameters: this.parameterRole,
      watchInterval: WATCH_INTERVAL,
    });
  }

  /** One forward and one adjoint run. Where the model blows up or a term has no value, the cost is infinite. */
  evaluate(x: Vector): CostEvaluation {
    try {
      this.latest = undefined;
      const { transform, run } = this.linearisedAt(x);
      const terms = this.costsOf(x, run.value);
      const controlGradient = run.transpose(this.terms.gradient(run.value));
      const parameters = this.parameters.map((name) => [name, transform.value.values(name)[0]]);
      return {
        cost: Object.values(terms).reduce((sum, value) => sum + value, 0),
        gradient: transform.transpose(controlGradient).axpy(1, this.priors.apply(x)),
        terms,
        controlGradient,
        parameters: parameters.length > 0 ? Object.fromEntries(parameters) : undefined,
      };
    } catch (error) {
      // A fault of the machine, such as a full scratch disk, would not go away with a shorter step.
      const fault = error as Error;
      if (!(fault instanceof UnphysicalError || fault.cause instanceof KernelError)) throw fault;
      const [gradient, controlGradient] = [x, this.background].map((vector) => vector.map(() => NaN));
      return { cost: Infinity, gradient, terms: {}, controlGradient, fault };
    }
  }

  /** At the background, from which there is no stepping back: a cost that is not finite is an error. */
  start(): Iterate<CostEvaluation> {
    const x = new Vector(this.space);
    const evaluation = this.evaluate(x);
    if (evaluation.fault) throw evaluation.fault;
    const unbounded = Object.keys(evaluation.terms).find((name) => !Number.isFinite(evaluation.terms[name]));
    if (unbounded) throw new RunError(`The cost term ${unbounded} is not finite at the starting point.`);
    if (!evaluation.gradient.isFinite()) throw new RunError("The gradient is not finite at the starting point.");
    return { x, evaluation, evaluations: 1 };
  }

  /** The Jacobians of U and of the terms' operator. They cost no run at the x of the latest evaluation. */
  linearisedAt(x: Vector): Record<"transform" | "run", Linearisation> {
    if (this.latest?.x !== x) {
      const transform = this.transform.linearise(x);
      this.latest = { x, transform, run: this.terms.operator.linearise(transform.value) };
    }
    return this.latest;
  }

  private costsOf(x: Vector, values: Vector): Record<string, number> {
    const costs: Record<string, number> = {};
    this.space.split(x).forEach((block, n) => {
      const { prior } = this.blocks[n];
      if (prior) costs[prior] = block.dot(block) / 2;
    });
    const named = this.terms.each(values, (term, own) => term.breakdown?.(own) ?? { [term.name]: term.value(own) });
    for (const [name, cost] of named.flatMap(Object.entries)) {
      // A user's term may have the name of a built-in one, and comes after it.
      let free = name;
      while (Object.hasOwn(costs, free)) free += " (--cost)";
      costs[free] = cost;
    }
    return costs;
  }
}

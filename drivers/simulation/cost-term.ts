import { blockColumn, blockDiagonal, BlockLayout } from "../algebra/blocks.js";
import { quadratic, type Functional } from "../algebra/functional.js";
import { compose, diagonal, symmetric, type LinearOperator, type Operator } from "../algebra/operator.js";
import type { Vector } from "../algebra/vector.js";
import { InputError } from "../common/errors.js";
import type { Model } from "./model.js";
import { forecastTo, SampledRun, stackedSampler, type SamplingOptions } from "./sampler.js";

/** A term of a cost, or a response: a number as a function of the values that an operator makes from the control. */
export interface CostTerm extends Functional {
  readonly name: string;
  readonly operator: Operator;
  /** The value in named parts, if it is to be reported so. */
  breakdown?(values: Vector): Record<string, number>;
}

/** ½ (H(control) − observed)ᵀ W (H(control) − observed), with W diagonal. An observed NaN is a missing value. */
export function misfit(name: string, operator: Operator, observed: Vector, weights: Vector): CostTerm {
  operator.range.require(observed.layout);
  const { data } = observed;
  const known = (vector: Vector): Vector =>
    data.includes(NaN) ? vector.map((value, i) => (Number.isNaN(data[i]) ? 0 : value)) : vector;
  return { name, operator, ...quadratic(diagonal(known(weights)), known(observed)) };
}

/** A function of the fields and rain at one time, times a factor. */
export function termAt(name: string, model: Model, time: number, functional: Functional, factor = 1): CostTerm {
  const { value, gradient, hessian } = functional;
  const scaled = (x: Vector): Vector => x.times(factor);
  return {
    name,
    operator: forecastTo(model, time),
    value: (fields) => factor * value(fields),
    gradient: (fields) => scaled(gradient(fields)),
    hessian: hessian && ((fields) => compose(symmetric(fields.layout, scaled), hessian(fields))),
  };
}

/** The sum of some terms. If all their operators sample one model, one run serves them all. */
export class Sum implements CostTerm {
  readonly operator: Operator;
  /** That run, if there is one. */
  readonly run?: SampledRun;
  private readonly range: BlockLayout;

  constructor(
    readonly name: string,
    readonly terms: readonly CostTerm[],
    options?: SamplingOptions,
  ) {
    const operators = terms.map(({ operator }) => operator);
    const runs = operators.filter((operator) => operator instanceof SampledRun);
    if (runs.length === terms.length && runs.every(({ model }) => model === runs[0].model)) {
      this.run = new SampledRun(runs[0].model, stackedSampler(runs.map(({ sampler }) => sampler)), options);
    }
    this.operator = this.run ?? blockColumn(operators);
    this.range = new BlockLayout(operators.map(({ range }) => range));
  }

  /** What `of` makes of each term and its own values. */
  each<Result>(values: Vector, of: (term: CostTerm, values: Vector) => Result): Result[] {
    return this.range.split(values).map((block, n) => of(this.terms[n], block));
  }

  value(values: Vector): number {
    return this.each(values, (term, block) => term.value(block)).reduce((sum, value) => sum + value, 0);
  }

  gradient(values: Vector): Vector {
    return this.range.join(this.each(values, (term, block) => term.gradient(block)));
  }

  hessian(values: Vector): LinearOperator {
    const blocks = this.each(values, (term, block) => {
      if (!term.hessian) throw new InputError(`Outer loops need the Hessian of each term, and ${term.name} has none.`);
      return term.hessian(block);
    });
    return blockDiagonal(blocks);
  }

  /** Gives up what its run keeps. */
  close(): void {
    this.run?.window.close();
  }
}

/** A term's value at a control, and its gradient with respect to that: one forward run and one adjoint run. */
export function evaluateTerm(term: CostTerm, control: Vector): { values: Vector; value: number; gradient: Vector } {
  const jacobian = term.operator.linearise(control);
  const values = jacobian.value;
  return { values, value: term.value(values), gradient: jacobian.transpose(term.gradient(values)) };
}

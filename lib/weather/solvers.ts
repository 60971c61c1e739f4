/** The library's cost terms and solvers, which need no model. */
import { z } from "zod";
import { conjugateGradients, leadingEigenpairs as lanczos } from "../../drivers/algebra/lanczos.js";
import type { LinearOperator, Operator } from "../../drivers/algebra/operator.js";
import { Vector } from "../../drivers/algebra/vector.js";
import { hessian } from "../../drivers/assimilation/hessian.js";
import { Minimisation, type Iteration } from "../../drivers/assimilation/minimisation.js";
import { Problem } from "../../drivers/assimilation/problem.js";
import { InputError } from "../../drivers/common/errors.js";
import { misfit as weightedMisfit, type CostTerm } from "../../drivers/simulation/cost-term.js";
import type { Analysis, Limits } from "../weather.js";
import * as is from "./options.js";

const LIMITS = { iterations: is.count.default(100), tolerance: z.number().min(0).default(1e-3) };
/** An outer loop's conjugate gradients end at this share of their first residual. */
const INNER_TOLERANCE = 0.01;

export function misfit(term: {
  name?: string;
  operator: Operator;
  observed: Vector;
  errors: Vector | number;
}): CostTerm {
  const { name, operator, observed, errors } = is.optionsOf("misfit", term, {
    name: z.string().default("observations"),
    operator: is.operator,
    observed: is.vector,
    errors: z.union([z.number(), is.vector]),
  });
  const deviations = observed.map(() => 1).times(errors);
  if (deviations.data.some((error, i) => !(error > 0) && !Number.isNaN(observed.data[i]))) {
    throw new InputError("misfit: errors: each must be above 0");
  }
  return weightedMisfit(
    name,
    operator,
    observed.copy(),
    deviations.map((error) => 1 / error ** 2),
  );
}

export function minimise(problem: {
  background: Vector;
  squareRoot: Operator;
  terms: CostTerm[];
  iterations?: number;
  innerIterations?: number;
}): Analysis {
  const { background, squareRoot, terms, iterations, innerIterations } = is.optionsOf("minimise", problem, {
    background: is.vector,
    squareRoot: is.operator,
    terms: is.terms,
    iterations: z.number().int().min(0).default(20),
    innerIterations: is.count.optional(),
  });
  const inner =
    innerIterations === undefined ? undefined : { maxIterations: innerIterations, tolerance: INNER_TOLERANCE };
  const block = { operator: squareRoot, prior: "background", variesParameters: true };
  const posed = new Problem(background.copy(), [block], terms);
  const { present, control, iterations: history } = new Minimisation(posed, inner).start().finish(iterations);
  return analysisOf({ problem: posed, x: present.x, control, iterations: history });
}

export function analysisOf({
  problem,
  x,
  control,
  iterations,
}: {
  problem: Problem;
  x: Vector;
  control: Vector;
  iterations: Iteration[];
}): Analysis {
  return { control, x: x.copy(), transform: problem.transform, iterations, hessian: () => hessian(problem, x) };
}

export function solve(operator: LinearOperator, b: Vector, limits?: Limits): { x: Vector; converged: boolean } {
  const { iterations: maxIterations, tolerance } = is.optionsOf("solve", limits, LIMITS);
  operator.domain.require(operator.range);
  const { x, converged } = conjugateGradients(operator, b, { maxIterations, tolerance });
  return { x, converged };
}

export function leadingEigenpairs(
  operator: LinearOperator,
  options?: Limits & { count?: number; seed?: number },
): { pairs: { value: number; vector: Vector }[]; converged: boolean } {
  const shape = { ...LIMITS, count: is.count.default(1), seed: z.number().int().default(1) };
  const { iterations: maxIterations, tolerance, count, seed } = is.optionsOf("leadingEigenpairs", options, shape);
  operator.domain.require(operator.range);
  const { pairs, converged } = lanczos(operator, Vector.noise(operator.domain, seed), count, {
    maxIterations,
    tolerance,
  });
  return { pairs: pairs.map(({ value, vector }) => ({ value, vector })), converged };
}

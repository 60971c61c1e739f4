/** What the tests of a function can find. */
import type { Site } from "../ir/nodes.js";
import type { DotProductResult } from "./dot-product.js";
import type { InputResult } from "./inputs.js";
import type { TaylorResult } from "./taylor.js";

const PASSING = ["pass", "pass: branches held", "simplified"] as const;
/** From the best to the worst. */
const VERDICTS = [...PASSING, "inconclusive", "inconclusive: flips", "differs: custom rule", "wrong"] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface JudgedTaylorResult extends TaylorResult {
  readonly verdict: Verdict;
}

/** A condition that goes the other way at `points` points, at the least size of perturbation that flips any. */
export interface Flip {
  site: Site;
  size: number;
  points: number;
}

/**
 * What makes a derivative differ: a `stopGradient`; the slopes, tangent or adjoint of the rule `name`; perhaps the marked root `name`; a loop whose result
 * follows its inputs through branches, or else such a branch; or the first NaN in the form `name`, which is M, L or A.
 */
export interface Cause {
  kind: "stopGradient" | "tangent" | "adjoint" | "root" | "iteration" | "branch" | "NaN";
  name?: string;
  site: Site;
}

export interface Findings {
  passed: boolean;
  /** The worst of all. */
  verdict: Verdict;
  taylor: JudgedTaylorResult[];
  /** The Taylor test of each input alone. */
  inputs: (InputResult & { readonly verdict: Verdict })[];
  dotProduct: DotProductResult[];
  /** For each input, how many of its values the Taylor test left alone, because they lie on a kink. */
  unperturbed: Record<string, number>;
  flips: Flip[];
  causes: Cause[];
}

export const passes = (verdict: Verdict): boolean => VERDICTS.indexOf(verdict) < PASSING.length;
export const worstOf = (verdicts: Verdict[]): Verdict => VERDICTS.findLast((each) => verdicts.includes(each)) ?? "pass";
export const judged = (result: TaylorResult, verdict: Verdict): JudgedTaylorResult => ({
  ...result,
  verdict,
  passed: passes(verdict),
});

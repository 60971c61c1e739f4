/** Tests a gradient against the nonlinear model, along its own direction. */
import { largestMagnitude } from "../../algebra/arrays.js";
import { Vector } from "../../algebra/vector.js";
import { RunError } from "../../common/errors.js";
import { clamp } from "../../common/numbers.js";
import { progress } from "../../common/progress.js";
import type { CostTerm } from "../../simulation/cost-term.js";
import type { Model } from "../../simulation/model.js";
import { PARAMETERS } from "../../simulation/parameters.js";
import { typicalChangeOf, type Part } from "../../simulation/vectors.js";
import { formatTable } from "../run/terminal.js";

const SIZES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
/** The large sizes are always tried: they show how far the linearisation holds. */
const FEWEST_ROWS = 3;
/** Of the ratio of the actual change to the predicted. */
const TOLERANCE = 1e-3;
/** Rounding in a forecast hides changes of less than this fraction of the response, to that tolerance. */
const RESOLUTION = 1e-10;

const GROUPS = { initial: "field", boundaries: "boundary", parameters: "parameter" } as const;
const HEADINGS = { initial: "the initial state", boundaries: "the boundary tendencies", parameters: "the parameters" };
type Group = keyof typeof GROUPS;

export interface Trial {
  /** At size 1, the largest perturbation is one typical change. */
  size: number;
  predicted: number;
  /** NaN if the perturbed run was unstable. */
  actual: number;
  ratio: number;
}

export type Verification = Record<Group, { verdict: "pass" | "fail" | "too small to measure"; trials: Trial[] }>;

/** A response at a control, and its gradient there. */
export interface Sensitivity {
  control: Vector;
  gradient: Vector;
  value: number;
  /** The value of each term. */
  terms: number[];
  /** The sum of the samples' sizes, to which the rounding of `value` is proportional. */
  magnitude: number;
}

/** Tries ever smaller perturbations of each group of the control, until the two changes agree or, if `exhaustive`, all. */
export function verifyGradient(
  model: Model,
  response: CostTerm,
  basis: Sensitivity,
  exhaustive: boolean,
): Verification {
  progress("Perturbed runs");
  const { control, gradient, value, magnitude } = basis;
  const agrees = ({ ratio }: Trial): boolean => Math.abs(ratio - 1) <= TOLERANCE;
  const verify = (group: Group): Verification[Group] => {
    const direction = steepestAscent(model, basis, GROUPS[group]);
    const slope = gradient.dot(direction);
    if (Math.abs(slope) * SIZES[FEWEST_ROWS] <= RESOLUTION * magnitude)
      return { verdict: "too small to measure", trials: [] };
    const trials: Trial[] = [];
    for (const size of SIZES) {
      if (!exhaustive && trials.length >= FEWEST_ROWS && trials.some(agrees)) break;
      const actual =
        unlessUnstable(() => response.value(response.operator.apply(control.plus(direction, size)))) - value;
      trials.push({ size, predicted: size * slope, actual, ratio: actual / (size * slope) });
    }
    return { verdict: trials.some(agrees) ? "pass" : "fail", trials };
  };
  return { initial: verify("initial"), boundaries: verify("boundaries"), parameters: verify("parameters") };
}

function unlessUnstable(respond: () => number): number {
  try {
    return respond();
  } catch (error) {
    if (error instanceof RunError) return NaN;
    throw error;
  }
}

/** S²∇J for the typical changes S, scaled so that its largest element is one such change, and cut at any bounds. */
function steepestAscent(model: Model, { control, gradient }: Sensitivity, kind: Part["kind"]): Vector {
  const { controlLayout: layout } = model;
  const parts = layout.ofKind(kind);
  const largest = Math.max(
    ...parts.map((part) => typicalChangeOf(part, control) * largestMagnitude(gradient.values(part.name))),
  );
  const direction = new Vector(layout);
  for (const part of largest > 0 ? parts : []) {
    const [scale, [least, most]] = [typicalChangeOf(part, control), boundsOf(part)];
    for (let at = part.offset; at < part.offset + part.size; at++) {
      const change = scale * ((scale * gradient.data[at]) / largest);
      direction.data[at] = clamp(change, Math.min(least - control.data[at], 0), most - control.data[at]);
    }
  }
  return direction;
}

function boundsOf({ name, kind, variable }: Part): [number, number] {
  const parameter = Object.values(PARAMETERS).find((spec) => spec.name === name);
  return parameter ? [parameter.min, parameter.max] : [kind === "field" && variable!.water ? 0 : -Infinity, Infinity];
}

/** Headings first. */
export const trialTable = (trials: Trial[]): string[][] => [
  ["size", "predicted", "actual", "ratio"],
  ...trials.map(({ size, predicted, actual, ratio }) => [
    size.toExponential(0),
    predicted.toExponential(6),
    ...(Number.isNaN(actual) ? ["unstable", ""] : [actual.toExponential(6), ratio.toFixed(8)]),
  ]),
];

export function formatVerification(verification: Verification): string {
  const section = (group: Group): string => {
    const { verdict, trials } = verification[group];
    const heading = `Along the gradient for ${HEADINGS[group]}: ${verdict}`;
    return trials.length > 0 ? `${heading}\n${formatTable(trialTable(trials))}` : heading;
  };
  return (Object.keys(GROUPS) as Group[]).map(section).join("\n");
}

export function failureOf(verification: Verification): string | undefined {
  const failed = (Object.keys(GROUPS) as Group[]).filter((group) => verification[group].verdict === "fail");
  if (failed.length === 0) return undefined;
  const groups = failed.map((group) => HEADINGS[group]).join(" and ");
  return `For ${groups}, the gradient predicts no change of the response to within ${100 * TOLERANCE} %.`;
}

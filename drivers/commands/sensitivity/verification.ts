/** Tests a gradient against the nonlinear model, along its own direction. */
import type { Part } from "../../algebra/layout.js";
import { dot, plusScaled } from "../../algebra/vectors.js";
import { RunError } from "../../common/errors.js";
import { clamp } from "../../common/numbers.js";
import { WATER } from "../../simulation/control-file.js";
import { largestMagnitude, typicalChange } from "../../simulation/fields.js";
import type { Model } from "../../simulation/model.js";
import { PARAMETERS } from "../../simulation/parameters.js";
import { TENDENCY } from "../../simulation/vectors.js";
import { formatTable } from "../run/terminal.js";
import type { Evaluation } from "./response.js";

const SIZES = [1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];
/** The large sizes are always tried: they show how far the linearisation holds. */
const FEWEST_ROWS = 3;
/** Of the ratio of the actual change to the predicted. */
const TOLERANCE = 1e-3;
/** Rounding in a forecast hides changes of less than this fraction of the response, to that tolerance. */
const RESOLUTION = 1e-10;

/** A typical change of a boundary tendency builds up a typical change of its field in this time, s. */
const BOUNDARY_SECONDS = 6 * 3600;
/** That of a parameter is this fraction of its value. */
const PARAMETER_FRACTION = 0.1;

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

export interface Linearisation extends Evaluation {
  control: Float64Array;
  gradient: Float64Array;
}

/** Tries ever smaller perturbations of each group of the control, until the two changes agree or, if `exhaustive`, all. */
export function verifyGradient(
  model: Model,
  basis: Linearisation,
  respond: (control: Float64Array) => number,
  exhaustive: boolean,
): Verification {
  const { control, gradient, value, magnitude } = basis;
  const agrees = ({ ratio }: Trial): boolean => Math.abs(ratio - 1) <= TOLERANCE;
  const verify = (group: Group): Verification[Group] => {
    const direction = steepestAscent(model, basis, GROUPS[group]);
    const slope = dot(gradient, direction);
    if (Math.abs(slope) * SIZES[FEWEST_ROWS] <= RESOLUTION * magnitude)
      return { verdict: "too small to measure", trials: [] };
    const trials: Trial[] = [];
    for (const size of SIZES) {
      if (!exhaustive && trials.length >= FEWEST_ROWS && trials.some(agrees)) break;
      const actual = unlessUnstable(() => respond(plusScaled(control, size, direction))) - value;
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
function steepestAscent(model: Model, { control, gradient }: Linearisation, kind: Part["kind"]): Float64Array {
  const { controlLayout: layout } = model;
  const parts = layout.ofKind(kind);
  const largest = Math.max(
    ...parts.map((part) => scaleOf(part, control) * largestMagnitude(layout.values(gradient, part.name))),
  );
  const direction = layout.create();
  for (const part of largest > 0 ? parts : []) {
    const [scale, [least, most]] = [scaleOf(part, control), boundsOf(part)];
    for (let at = part.offset; at < part.offset + part.size; at++) {
      const change = scale * ((scale * gradient[at]) / largest);
      direction[at] = clamp(change, Math.min(least - control[at], 0), most - control[at]);
    }
  }
  return direction;
}

function scaleOf({ kind, name, offset }: Part, control: Float64Array): number {
  if (kind === "parameter") return PARAMETER_FRACTION * Math.abs(control[offset]);
  return kind === "boundary" ? typicalChange(name.replace(TENDENCY, "")) / BOUNDARY_SECONDS : typicalChange(name);
}

function boundsOf({ name }: Part): [number, number] {
  const parameter = Object.values(PARAMETERS).find((spec) => spec.name === name);
  return parameter ? [parameter.min, parameter.max] : [WATER.includes(name) ? 0 : -Infinity, Infinity];
}

export function formatVerification(verification: Verification): string {
  const section = (group: Group): string => {
    const { verdict, trials } = verification[group];
    const heading = `Along the gradient for ${HEADINGS[group]}: ${verdict}`;
    const rows = trials.map(({ size, predicted, actual, ratio }) => [
      size.toExponential(0),
      predicted.toExponential(6),
      ...(Number.isNaN(actual) ? ["unstable", ""] : [actual.toExponential(6), ratio.toFixed(8)]),
    ]);
    return rows.length > 0
      ? `${heading}\n${formatTable([["size", "predicted", "actual", "ratio"], ...rows])}`
      : heading;
  };
  return (Object.keys(GROUPS) as Group[]).map(section).join("\n");
}

export function failureOf(verification: Verification): string | undefined {
  const failed = (Object.keys(GROUPS) as Group[]).filter((group) => verification[group].verdict === "fail");
  if (failed.length === 0) return undefined;
  const groups = failed.map((group) => HEADINGS[group]).join(" and ");
  return `For ${groups}, the gradient predicts no change of the response to within ${100 * TOLERANCE} %.`;
}

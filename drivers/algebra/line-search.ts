import { clamp } from "../common/numbers.js";

/** The cost and its slope at one step along a line. */
export interface Trial {
  readonly step: number;
  readonly cost: number;
  readonly slope: number;
}

const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;
const MAX_TRIALS = 30;
/** A new trial keeps this fraction of the bracket between itself and either end. */
const MARGIN = 0.1;
const MAX_GROWTH = 10;
/** A bracket this narrow, relative to its step, holds a kink or a jump. Closing in on it would gain next to nothing. */
const NARROWEST = 0.05;

/**
 * Finds a step α that meets the strong Wolfe conditions, φ(α) ≤ φ(0) + c₁αφ′(0) and |φ′(α)| ≤ c₂|φ′(0)|, by
 * bracketing and cubic interpolation. A step whose cost is not finite counts as too long. If no trial meets both
 * (at a kink, say), returns the lowest that meets the first, or nothing.
 */
export function strongWolfeSearch<T extends Trial>(
  tryStep: (step: number) => T,
  origin: Trial,
  firstStep: number,
): T | undefined {
  let best: T | undefined;
  /** With the best trial, this brackets a minimum. */
  let far: Trial | undefined;
  let step = firstStep;

  for (let count = 0; count < MAX_TRIALS; count++) {
    const trial = tryStep(step);
    const low = best ?? origin;
    const decreases = trial.cost <= origin.cost + SUFFICIENT_DECREASE * step * origin.slope && trial.cost < low.cost;
    if (isFinite(trial) && decreases) {
      if (Math.abs(trial.slope) <= -CURVATURE * origin.slope) return trial;
      if (trial.slope * (trial.step - low.step) > 0) far = low;
      best = trial;
    } else {
      far = trial;
    }
    step = far ? interpolate(best ?? origin, far) : extrapolate(low, trial);
    const isAtJump = best && far && Math.abs(far.step - best.step) < NARROWEST * best.step;
    const isLostInRounding = Math.abs(step * origin.slope) <= Number.EPSILON * Math.abs(origin.cost);
    if (isAtJump || isLostInRounding || step === far?.step) break;
  }
  return best;
}

function isFinite({ cost, slope }: Trial): boolean {
  return Number.isFinite(cost) && Number.isFinite(slope);
}

function interpolate(low: Trial, far: Trial): number {
  const width = far.step - low.step;
  if (!isFinite(far)) return low.step + MARGIN * width;
  const fraction = (cubicMinimum(low, far) - low.step) / width;
  return low.step + width * (Number.isNaN(fraction) ? 0.5 : clamp(fraction, MARGIN, 1 - MARGIN));
}

function extrapolate(previous: Trial, latest: Trial): number {
  const minimum = cubicMinimum(previous, latest);
  const longest = MAX_GROWTH * latest.step;
  return minimum > latest.step ? clamp(minimum, 2 * latest.step, longest) : longest;
}

/** Where the cubic with the costs and slopes of both trials has its minimum; NaN if it has none. */
function cubicMinimum(a: Trial, b: Trial): number {
  const width = b.step - a.step;
  const bend = a.slope + b.slope - (3 * (b.cost - a.cost)) / width;
  const root = Math.sign(width) * Math.sqrt(bend * bend - a.slope * b.slope);
  return b.step - (width * (b.slope + root - bend)) / (b.slope - a.slope + 2 * root);
}

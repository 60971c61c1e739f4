/** What becomes of one singular vector, in the tangent-linear model and in the nonlinear one. */
import type { Region } from "../../../model/responses/records.js";
import { largestMagnitude } from "../../algebra/arrays.js";
import type { Vector } from "../../algebra/vector.js";
import type { Snapshot } from "../../cases/output.js";
import { stagesOf } from "../../common/numbers.js";
import { seaLevelPressure } from "../../simulation/diagnostics.js";
import type { Model } from "../../simulation/model.js";
import { energyWithin } from "../../simulation/responses/energy-norm.js";
import { chosenRegion, wholeDomain } from "../../simulation/responses/energy-region.js";
import { Window } from "../../simulation/window.js";

/** The largest initial change of wind (m/s) or temperature (K) in each nonlinear trial. */
const AMPLITUDES = [1e-8, 1e-6, 1e-4, 1e-2, 1];
/** The window is divided into at most this many parts, for the files and the maps. */
const STAGES = 4;

/** A singular value, and its eigenpair's residual as a share of σ². */
export interface SingularValue {
  value: number;
  residual: number;
}

export interface Trial {
  amplitude: number;
  /** In the nonlinear model; NaN if the perturbed run became unstable. */
  growth: number;
  /** To the singular value. */
  ratio: number;
}

export interface Evolution {
  /** The singular value. */
  value: number;
  /** The vector at a few times from the first to the last, scaled to a largest initial change of 1 m/s or 1 K. */
  snapshots: Snapshot[];
  /** The basic state's sea-level pressure at those times. */
  basicState: Snapshot[];
  /** Energies as multiples of the initial one: at each step, and in each layer at either end. */
  energy: { seconds: number; whole: number; target: number }[];
  layers: Record<"initial" | "final", number[]>;
  trials: Trial[];
}

/** `vector` is a perturbation of `control`, and `value` its singular value. */
export function evolutionOf(
  model: Model,
  control: Vector,
  steps: number,
  target: Region,
  value: number,
  vector: Vector,
): Evolution {
  const { domain, fieldLayout, timeStep } = model;
  // A trial that becomes unstable shows as NaN.
  const window = new Window(model, steps, { isWatched: () => false });
  const perturbation = normalised(vector);
  const [inWhole, inTarget] = [wholeDomain(domain), target].map((region) => energyWithin(model, region));
  const unit = inWhole(perturbation);
  const kept = stagesOf(0, steps, STAGES);
  const [snapshots, basicState, energy]: [Snapshot[], Snapshot[], Evolution["energy"]] = [[], [], []];
  const basic = new Map<number, Vector>();

  const final = window.tangent(control, perturbation, (time, state, change) => {
    const seconds = time * timeStep;
    energy.push({ seconds, whole: inWhole(change) / unit, target: inTarget(change) / unit });
    if (!kept.has(time)) return;
    basic.set(time, state.to(fieldLayout));
    snapshots.push({ seconds, fields: change.to(fieldLayout).fields() });
    basicState.push({ seconds, fields: { PSEALVLC: seaLevelPressure(domain, state) } });
  });
  const inLayers = Array.from({ length: domain.nz }, (_, k) =>
    energyWithin(model, chosenRegion(domain, "layer", `all,all,${k + 1}`)),
  );
  const byLayer = (change: Vector): number[] => inLayers.map((inLayer) => inLayer(change) / unit);
  const layers = { initial: byLayer(perturbation), final: byLayer(final) };

  const trials = AMPLITUDES.map((amplitude) => {
    let first = NaN;
    const last = window.run(control.plus(perturbation, amplitude), (time, state) => {
      if (time === 0) first = inWhole(state.minus(basic.get(0)!));
    });
    const growth = Math.sqrt(inTarget(last.minus(basic.get(steps)!)) / first);
    return { amplitude, growth, ratio: growth / value };
  });
  return { value, snapshots, basicState, energy, layers, trials };
}

/** A vector's sign is arbitrary, so its largest change of wind or temperature is made +1. */
function normalised(perturbation: Vector): Vector {
  const parts = ["U", "V", "T"].map((name) => perturbation.values(name));
  const largest = Math.max(...parts.map(largestMagnitude));
  return perturbation.times((parts.some((part) => part.includes(largest)) ? 1 : -1) / largest);
}

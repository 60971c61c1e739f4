/** What becomes of one singular vector, in the tangent-linear model and in the nonlinear one. */
import { scaled } from "../../algebra/vectors.js";
import type { Snapshot } from "../../cases/output.js";
import { seaLevelPressure } from "../../simulation/diagnostics.js";
import { fieldViews, largestMagnitude } from "../../simulation/fields.js";
import { chosenRegion } from "../../simulation/responses/energy-region.js";
import type { Run } from "../../simulation/run.js";
import type { Growth } from "./growth.js";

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

export function evolutionOf(run: Run, growth: Growth, steps: number, value: number, v: Float64Array): Evolution {
  const { model, weatherCase } = run;
  const { domain } = weatherCase;
  const perturbation = normalised(run, growth.perturbation(v));
  const kept = new Set(Array.from({ length: STAGES + 1 }, (_, n) => Math.round((n * steps) / STAGES)));
  const evolution: Pick<Evolution, "snapshots" | "basicState" | "energy"> = {
    snapshots: [],
    basicState: [],
    energy: [],
  };
  const initial = perturbation.slice(0, model.outputLayout.size);
  const unit = growth.energy(initial);

  const final = growth.evolve(perturbation, (time, fields, change) => {
    const seconds = time * model.timeStep;
    const [whole, target] = [growth.whole, growth.regions.target].map((region) => growth.energy(change, region) / unit);
    evolution.energy.push({ seconds, whole, target });
    if (!kept.has(time)) return;
    evolution.snapshots.push({ seconds, fields: fieldViews(model.fieldLayout, change.slice()) });
    const PSEALVLC = seaLevelPressure(domain, fieldViews(model.fieldLayout, fields));
    evolution.basicState.push({ seconds, fields: { PSEALVLC } });
  });

  const layers = Array.from({ length: domain.nz }, (_, k) => chosenRegion(domain, "layer", `all,all,${k + 1}`));
  const byLayer = (change: Float64Array): number[] => layers.map((layer) => growth.energy(change, layer) / unit);
  const trials = AMPLITUDES.map((amplitude) => {
    const nonlinear = growth.nonlinear(perturbation, amplitude);
    return { amplitude, growth: nonlinear, ratio: nonlinear / value };
  });
  return { value, ...evolution, layers: { initial: byLayer(initial), final: byLayer(final) }, trials };
}

/** A vector's sign is arbitrary, so its largest change of wind or temperature is made +1. */
function normalised({ model: { fieldLayout } }: Run, perturbation: Float64Array): Float64Array {
  const parts = ["U", "V", "T"].map((name) => fieldLayout.values(perturbation, name));
  const largest = Math.max(...parts.map(largestMagnitude));
  return scaled((parts.some((part) => part.includes(largest)) ? 1 : -1) / largest, perturbation);
}

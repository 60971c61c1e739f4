/** What the commands hand to their reports. All is in SI units, and fields are named and shaped as in output files. */
import type { NamedFields, Snapshot } from "../formats/output.js";

/** Extremes over the domain at one time. */
export interface HistoryEntry {
  seconds: number;
  /** At sea level, Pa. */
  lowestPressure: number;
  /** m/s */
  strongestWind: number;
}

/** The account of one conserved quantity. Its terms share a chart, so they should be changes since the start. */
export interface Budget {
  name: string;
  units: string;
  entries: { seconds: number; terms: Record<string, number> }[];
}

/** A box of cross points, or one point. Ranges count from 0 and include both ends. */
export interface Region {
  label: string;
  y: [number, number];
  x: [number, number];
  /** Layers, from the top. Absent for a quantity at the ground. */
  k?: [number, number];
}

export interface SensitivityResults {
  response: { name: string; units: string; value: number };
  /** Where the response is measured. Empty if that is everywhere, or unknown. */
  regions: Region[];
  /** The gradient with respect to the state: at the start, and optionally at later times. */
  gradients: Snapshot[];
  /** The basic state. Where it has PSEALVLC at the time of a gradient, the maps get isobars. */
  basicState?: Snapshot[];
  /** The gradient with respect to each interval's tendencies. Only sums over points are shown, so any shape will do. */
  boundaries: { start: number; end: number; fields: NamedFields }[];
  parameters: { name: string; units: string; value: number; gradient: number }[];
  /** Changes in the response for perturbations along the gradient, by the adjoint and by the nonlinear model. */
  verification?: { size: number; predicted: number; actual: number }[];
}

/** A singular value, and its eigenpair's residual as a share of σ². */
export interface SingularValue {
  value: number;
  residual: number;
}

export interface Iteration {
  cost: number;
  gradientNorm: number;
  terms: Record<string, number>;
  /** Of the cost and its gradient, so far. */
  evaluations: number;
}

/** The runs from the guess and from the analysis, less what they are compared with, at the same times. */
export type Errors = Record<"guess" | "analysis", Snapshot[]>;

/** What errors are measured from: the true run of a twin experiment, or observations from files. */
export type Reference = "truth" | "observations";

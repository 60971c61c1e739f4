/** What is known of background error, apart from any grid. */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Domain } from "../../cases/case.js";
import { layerMidpoints } from "../../cases/fields.js";

/** An error with this vertical profile, whose horizontal correlation is exp(-r² / 2 length²). */
export interface Mode {
  /** m */
  length: number;
  profile: number[];
}

/** See `Transform` in model/background/transform.ts. */
export const VARIABLES = ["streamfunction", "velocityPotential", "temperature", "pressure", "humidity"] as const;
export type Variable = (typeof VARIABLES)[number];

export interface Statistics {
  /** The reference pressure of each layer over ground at sea level, from the top, Pa. */
  levels: number[];
  modes: Record<Variable, Mode[]>;
  balance: { temperature: number[]; pressure: number };
}

/** The share of each level's variance that the modes which are dropped may hold. */
const NEGLIGIBLE = 0.01;

export const isPotential = (variable: string): boolean =>
  variable === "streamfunction" || variable === "velocityPotential";

export function levelPressures({ sigma, reference: { topPressure, seaLevelPressure } }: Domain): number[] {
  return Array.from(layerMidpoints(sigma), (level) => topPressure + level * (seaLevelPressure - topPressure));
}

export const gaussian = (distance: number, length: number): number => Math.exp(-0.5 * (distance / length) ** 2);

/** The standard deviation of each component of the B grid's wind, for a potential of unit variance, m-1. */
export function windOfPotential(length: number, spacing: number): number {
  return Math.sqrt(1 - gaussian(spacing, length) ** 2) / spacing;
}

/** The standard deviation at level k. */
export function deviation(profiles: number[][], k: number): number {
  return Math.hypot(...profiles.map((profile) => profile[k]));
}

/** Scales each level of the profiles so that together they give it this standard deviation. */
export function withDeviations(profiles: number[][], deviations: number[]): number[][] {
  const factors = deviations.map((wanted, k) => wanted / (deviation(profiles, k) || 1));
  return profiles.map((profile) => profile.map((value, k) => value * factors[k]));
}

/** The leading eigenvectors of a correlation matrix, each times the root of its eigenvalue. */
export function leadingProfiles(correlation: number[][]): number[][] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(correlation), {
    assumeSymmetric: true,
  });
  const profiles: number[][] = [];
  const incomplete = (): boolean => correlation.some((row, k) => row[k] - deviation(profiles, k) ** 2 > NEGLIGIBLE);
  for (let m = correlation.length - 1; m >= 0 && incomplete(); m--) {
    profiles.push(eigenvectorMatrix.getColumn(m).map((value) => value * Math.sqrt(Math.max(realEigenvalues[m], 0))));
  }
  return profiles;
}

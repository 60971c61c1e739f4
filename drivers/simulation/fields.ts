import type { Layout } from "../algebra/layout.js";
import type { NamedFields } from "../cases/output.js";

/** The parts of `vector` by name, sharing its memory. */
export function fieldViews(layout: Layout, vector: Float64Array): NamedFields {
  return Object.fromEntries(layout.parts.map(({ name }) => [name, layout.view(vector, name)]));
}

export function rms(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return Math.sqrt(sum / values.length);
}

export function largestMagnitude(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** Changes of like importance to the weather, in SI units. */
const TYPICAL_CHANGES: Record<string, number> = { U: 1, V: 1, W: 0.01, T: 1, PP: 100, Q: 1e-4, CLW: 1e-5, RNW: 1e-5 };

export function typicalChange(variable: string): number {
  return TYPICAL_CHANGES[variable] ?? 1;
}

/** A gradient's parts by name, for the terminal, the summary and the report. */
import ndarray from "ndarray";
import type { Part } from "../../algebra/layout.js";
import { quotientUnits } from "../../cases/variables.js";
import type { Run } from "../../simulation/run.js";
import { TENDENCY } from "../../simulation/vectors.js";
import { formatTable } from "../run/terminal.js";
import type { SensitivityResults } from "./report.js";
import type { Linearisation } from "./verification.js";

/** Where a field's gradient is largest in size, in MM5's indices. */
export interface Peak {
  gradient: number;
  units: string;
  i: number;
  j: number;
  k?: number;
}

export function peaksOf(run: Run, gradient: Float64Array, responseUnits: string): Record<string, Peak> {
  const peakOf = ({ name, shape, units }: Part): Peak => {
    const values = run.model.controlLayout.values(gradient, name);
    const at = values.reduce((best, value, n) => (Math.abs(value) > Math.abs(values[best]) ? n : best), 0);
    const [ny, nx] = shape.slice(-2);
    return {
      gradient: values[at],
      units: quotientUnits(responseUnits, units),
      i: (Math.floor(at / nx) % ny) + 1,
      j: (at % nx) + 1,
      k: shape.length > 2 ? Math.floor(at / (ny * nx)) + 1 : undefined,
    };
  };
  return Object.fromEntries(run.model.controlLayout.ofKind("field").map((part) => [part.name, peakOf(part)]));
}

export function formatPeaks(peaks: Record<string, Peak>): string {
  const rows = Object.entries(peaks).map(([name, { gradient, units, i, j, k }]) => [
    name,
    gradient.toExponential(3),
    units,
    ...[i, j, k].map((index) => (gradient === 0 ? "" : String(index ?? ""))),
  ]);
  return formatTable([["initial", "largest gradient", "units", "i", "j", "k"], ...rows]);
}

export function parametersOf(run: Run, { control, gradient }: Linearisation): SensitivityResults["parameters"] {
  return run.model.controlLayout.ofKind("parameter").map(({ name, units, offset }) => ({
    name,
    units,
    value: control[offset],
    gradient: gradient[offset],
  }));
}

export function boundariesOf(run: Run, gradient: Float64Array): SensitivityResults["boundaries"] {
  return run.weatherCase.boundaries.map(({ start, end }, n) => {
    const fields = run.model.controlLayout.ofKind("boundary").map(({ name, offset, shape: [, levels, points] }) => {
      const [from, to] = [n, n + 1].map((interval) => offset + interval * levels * points);
      return [name.replace(TENDENCY, ""), ndarray(gradient.subarray(from, to), [levels, points])];
    });
    return { start, end, fields: Object.fromEntries(fields) };
  });
}

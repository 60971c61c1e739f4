/** A gradient's parts by name, for the terminal, the summary and the report. */
import type { Vector } from "../../algebra/vector.js";
import { levelsOf } from "../../cases/fields.js";
import { quotientUnits } from "../../common/units.js";
import type { Run } from "../../simulation/run.js";
import type { Part } from "../../simulation/vectors.js";
import { formatTable } from "../run/terminal.js";
import type { SensitivityResults } from "./report.js";
import type { Sensitivity } from "./verification.js";

/** Where a field's gradient is largest in size, in MM5's indices. */
export interface Peak {
  gradient: number;
  units: string;
  i: number;
  j: number;
  k?: number;
}

export function peaksOf(run: Run, gradient: Vector, responseUnits: string): Record<string, Peak> {
  const peakOf = ({ name, shape, units }: Part): Peak => {
    const values = gradient.values(name);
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

export function parametersOf(run: Run, { control, gradient }: Sensitivity): SensitivityResults["parameters"] {
  return run.model.controlLayout.ofKind("parameter").map(({ name, units, offset }) => ({
    name,
    units,
    value: control.data[offset],
    gradient: gradient.data[offset],
  }));
}

export function boundariesOf(run: Run, gradient: Vector): SensitivityResults["boundaries"] {
  return run.weatherCase.boundaries.map(({ start, end }, n) => {
    const fields = run.model.controlLayout
      .ofKind("boundary")
      .map(({ name, variable }) => [variable!.name, levelsOf(gradient.field(name))[n]]);
    return { start, end, fields: Object.fromEntries(fields) };
  });
}

/** A gradient's parts by name, for the terminal, the summary and the report. */
import type { Vector } from "../../algebra/vector.js";
import { levelsOf, peakOf } from "../../cases/fields.js";
import { quotientUnits } from "../../common/units.js";
import type { Run } from "../../simulation/run.js";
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

export function peaksOf({ model }: Run, gradient: Vector, responseUnits: string): Record<string, Peak> {
  const peaks = model.fieldLayout.parts.map(({ name, levels, units }) => {
    const { value, level, y, x } = peakOf(gradient.field(name));
    return [
      name,
      { gradient: value, units: quotientUnits(responseUnits, units), i: y + 1, j: x + 1, k: levels && level + 1 },
    ];
  });
  return Object.fromEntries(peaks);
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

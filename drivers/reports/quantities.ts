/** How variables, times and numbers are worded in reports. */
import type { Snapshot } from "../cases/output.js";
import { VARIABLES } from "../cases/variables.js";
import { formatDuration } from "../common/dates.js";
import type { Panel } from "./explorer.js";
import type { Series } from "./packing.js";

/** hPa */
export const ISOBAR_INTERVAL = 4;

export const timesOf = (snapshots: Snapshot[]): string[] => snapshots.map(({ seconds }) => formatDuration(seconds));

/** The variables that every snapshot has. */
export function namesIn(snapshots: Snapshot[]): string[] {
  return Object.keys(snapshots[0]?.fields ?? {}).filter((name) => snapshots.every(({ fields }) => name in fields));
}

export function seriesOf(snapshots: Snapshot[], name: string, conversion?: Omit<Series, "fields">): Series {
  return { fields: snapshots.map(({ fields }) => fields[name]), ...conversion };
}

export function isobarsOf(snapshots: Snapshot[]): Panel["isolines"] {
  if (!namesIn(snapshots).includes("PSEALVLC")) return undefined;
  return { of: seriesOf(snapshots, "PSEALVLC", { scale: 0.01 }), interval: ISOBAR_INTERVAL };
}

/** "T, temperature" */
export const describeVariable = (name: string): string =>
  name in VARIABLES ? `${name}, ${VARIABLES[name].longName}` : name;

/** "m s⁻¹" for "m s-1", and nothing for a pure number. Fractional powers stay as they are. */
export function formatUnits(units: string): string {
  const raised = (power: string): string => power.replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);
  return units === "1" ? "" : units.replace(/(?<=[A-Za-z])-?\d+(?![\d./])/g, raised);
}

/** "wind, m s⁻¹" */
export const withUnits = (label: string, units: string): string =>
  [label, formatUnits(units)].filter(Boolean).join(", ");

export function formatNumber(value: number, digits = 3): string {
  if (!Number.isFinite(value)) return "—";
  if (value === 0) return "0";
  const size = Math.abs(value);
  const plain = size < 10 ** (digits - 1) ? value.toPrecision(digits) : value.toFixed(0);
  const text = size < 1e-3 || size >= 1e6 ? value.toExponential(digits - 1) : plain;
  return text.replaceAll("-", "−");
}

/** "12.3 → 4.56" */
export const arrow = (...values: number[]): string => values.map((value) => formatNumber(value)).join(" → ");

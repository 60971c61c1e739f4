import ndarray from "ndarray";
import type { Case, Domain, Field } from "../../cases/case.js";
import { field2 } from "../../cases/fields.js";
import type { Snapshot } from "../../cases/output.js";
import { formatDuration, formatMinute } from "../../common/dates.js";
import { headlines, lineChart, section, sideBySide, table, type Lines } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { shadingOf, TEMPERATURE, weatherMaps, WIND } from "../../reports/maps.js";
import { formatNumber, ISOBAR_INTERVAL, isobarsOf, namesIn, timesOf } from "../../reports/quantities.js";
import type { HistoryEntry } from "../../simulation/diagnostics.js";
import type { Budget } from "./budget.js";

/** Shows as much as there is, so that it serves a run that stopped early. */
export function forecastReport(
  { domain, start }: Case,
  snapshots: Snapshot[],
  history: HistoryEntry[],
  budgets: Budget[] = [],
): Html {
  const maps = snapshots.length > 0 ? [nearTheGround(domain, snapshots), onEveryLevel(domain, snapshots)] : [];
  if (history.length === 0) return html`${maps}`;
  const deepest = history.reduce((a, b) => (b.lowestPressure < a.lowestPressure ? b : a));
  const windiest = history.reduce((a, b) => (b.strongestWind > a.strongestWind ? b : a));
  return html`${headlines({
    "Start, UTC": formatMinute(start),
    Length: formatDuration(history[history.length - 1].seconds),
    [`Lowest pressure, at ${formatDuration(deepest.seconds)}`]: `${(deepest.lowestPressure / 100).toFixed(1)} hPa`,
    [`Strongest wind, at ${formatDuration(windiest.seconds)}`]: `${windiest.strongestWind.toFixed(1)} m s⁻¹`,
  })}
  ${maps}${extremes(history)}${accounts(budgets)}`;
}

function nearTheGround(domain: Domain, snapshots: Snapshot[]): Html {
  const lowestLayer = ({ data, shape: [, ny, nx] }: Field): Field => ndarray(data.subarray(-ny * nx), [ny, nx]);
  const lowest = snapshots.map(({ seconds, fields: { U, V, T } }) => ({
    seconds,
    fields: { U: lowestLayer(U), V: lowestLayer(V), T: lowestLayer(T) },
  }));
  const isolines = isobarsOf(snapshots);
  const air = (look: typeof WIND): Panel => ({
    title: `${look.title} in the lowest layer`,
    shading: shadingOf(lowest, look),
    isolines,
  });
  const rain = rainOf(snapshots);
  const panels = [air(WIND), rain ? { title: "Rain since the start", shading: rain, isolines } : air(TEMPERATURE)];
  const start = { time: snapshots.length - 1 };
  const maps = explorer(domain, { times: timesOf(snapshots), variables: { panels }, start, commonScale: true });
  return section(
    "Near the ground",
    `Black lines are isobars of sea-level pressure, ${ISOBAR_INTERVAL} hPa apart.`,
    maps,
  );
}

/** Convective and resolved together. */
function rainOf(snapshots: Snapshot[]): Shading | undefined {
  const kinds = namesIn(snapshots).filter((name) => name === "RAIN_CON" || name === "RAIN_NON");
  if (kinds.length === 0) return undefined;
  const fields = snapshots.map(({ fields }) =>
    field2(fields[kinds[0]].shape, (y, x) => kinds.reduce((sum, name) => sum + fields[name].get(y, x), 0)),
  );
  const hasRained = fields.some(({ data }) => data.some((amount) => amount > 0));
  return hasRained ? { label: "rain, mm", of: [{ fields }], palette: "water", log: true } : undefined;
}

function onEveryLevel(domain: Domain, snapshots: Snapshot[]): Html {
  return section(
    "On every level",
    "Levels follow the terrain, from σ = 0 at the top to 1 at the ground. Isobars are those at sea level. " +
      "Click the map to move the cross-section.",
    weatherMaps(domain, snapshots),
  );
}

const TIME = "forecast time, h";

function extremes(history: HistoryEntry[]): Html {
  const curve = (caption: string, label: string, valueOf: (entry: HistoryEntry) => number): Html =>
    lineChart(caption, TIME, label, { [label]: history.map((entry) => [entry.seconds / 3600, valueOf(entry)]) });
  const pressure = curve("Lowest sea-level pressure", "hPa", (entry) => entry.lowestPressure / 100);
  const wind = curve("Strongest wind on any level", "m s⁻¹", (entry) => entry.strongestWind);
  return section("Through the run", "Extremes over the whole domain.", sideBySide(pressure, wind));
}

/** The terms of each account that count from the start, and so can share a chart. */
function accounts(budgets: Budget[]): Html {
  const last = budgets.at(-1);
  if (!last) return html``;
  const account = (kind: "air" | "water", name: string): Html => {
    const terms = Object.entries(last[kind]!).filter(([term]) => term !== "total");
    const valuesOf = (term: string): Lines[string] =>
      budgets.map(({ seconds, [kind]: own }) => [seconds / 3600, own![term as keyof typeof own]]);
    const rows = terms.map(([term, value]) => [term, formatNumber(value, 4)]);
    return html`<div>
      ${lineChart(name, TIME, "kg m⁻²", Object.fromEntries(terms.map(([term]) => [term, valuesOf(term)])))}
      ${table([["term", `at ${formatDuration(last.seconds)}, kg m⁻²`], ...rows])}
    </div>`;
  };
  const both = [account("air", "Dry air"), ...(last.water ? [account("water", "Water")] : [])];
  return section("Budgets", "Each term is summed from the start.", sideBySide(...both));
}

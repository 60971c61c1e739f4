import ndarray from "ndarray";
import type { Case, Domain, Field } from "../../cases/case.js";
import { field2 } from "../../cases/fields.js";
import type { Snapshot } from "../../cases/output.js";
import { CONDENSATES } from "../../cases/variables.js";
import { formatDuration, formatMinute } from "../../common/dates.js";
import { lineChart } from "../../reports/chart.js";
import { figure, headlines, section, sideBySide, table } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import type { Series } from "../../reports/packing.js";
import {
  formatNumber,
  formatUnits,
  ISOBAR_INTERVAL,
  isobarsOf,
  namesIn,
  seriesOf,
  timesOf,
  withUnits,
} from "../../reports/quantities.js";
import type { HistoryEntry } from "../../simulation/diagnostics.js";

type Look = Omit<Shading, "of"> & Omit<Series, "fields"> & { title: string; names: string[] };

const WIND: Look = { title: "Wind", names: ["U", "V"], label: "wind speed, m s⁻¹", palette: "speed" };
const TEMPERATURE: Look = {
  title: "Temperature",
  names: ["T"],
  label: "temperature, °C",
  palette: "temperature",
  offset: -273.15,
};
const MIXING_RATIO = { label: "mixing ratio, g kg⁻¹", palette: "water", scale: 1000 } as const;
const LOOKS: Look[] = [
  TEMPERATURE,
  WIND,
  { title: "Vertical wind", names: ["W"], label: "vertical wind, cm s⁻¹", palette: "diverging", scale: 100 },
  { title: "Water vapour", names: ["Q"], ...MIXING_RATIO },
  ...CONDENSATES.map(({ name, longName }): Look => {
    const title = longName[0].toUpperCase() + longName.slice(1).replace(" mixing ratio", "");
    return { title, names: [name], ...MIXING_RATIO, log: true };
  }),
];

/** The account of one conserved quantity. Its terms share a chart, so they should be changes since the start. */
export interface BudgetChart {
  name: string;
  units: string;
  entries: { seconds: number; terms: Record<string, number> }[];
}

/** Shows as much as there is, so that it serves a run that stopped early. */
export function forecastReport(
  { domain, start }: Case,
  snapshots: Snapshot[],
  history: HistoryEntry[],
  budgets: BudgetChart[] = [],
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
  ${maps}${extremes(history)}${accounts(budgets.filter(({ entries }) => entries.length > 0))}`;
}

function shadingOf(snapshots: Snapshot[], { names, label, palette, log, scale, offset }: Look): Shading {
  return {
    label,
    palette,
    log,
    of: names.map((name) => seriesOf(snapshots, name, { scale, offset })) as Shading["of"],
  };
}

function nearTheGround(domain: Domain, snapshots: Snapshot[]): Html {
  const lowestLayer = ({ data, shape: [, ny, nx] }: Field): Field => ndarray(data.subarray(-ny * nx), [ny, nx]);
  const lowest = snapshots.map(({ seconds, fields: { U, V, T } }) => ({
    seconds,
    fields: { U: lowestLayer(U), V: lowestLayer(V), T: lowestLayer(T) },
  }));
  const isolines = isobarsOf(snapshots);
  const air = (look: Look): Panel => ({
    title: `${look.title} in the lowest layer`,
    shading: shadingOf(lowest, look),
    isolines,
  });
  const rain = rainOf(snapshots);
  const panels = [air(WIND), rain ? { title: "Rain since the start", shading: rain, isolines } : air(TEMPERATURE)];
  return section(
    "Near the ground",
    `Black lines are isobars of sea-level pressure, ${ISOBAR_INTERVAL} hPa apart.`,
    explorer(domain, {
      times: timesOf(snapshots),
      variables: { panels },
      start: { time: snapshots.length - 1 },
      commonScale: true,
    }),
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
  const [carried, isolines] = [namesIn(snapshots), isobarsOf(snapshots)];
  const variables = LOOKS.filter(({ names }) => names.every((name) => carried.includes(name))).map((look) => {
    const panel = { title: look.title, shading: shadingOf(snapshots, look) };
    return [
      look.title,
      [
        { ...panel, isolines },
        { ...panel, section: true },
      ],
    ];
  });
  return section(
    "On every level",
    "Levels follow the terrain, from σ = 0 at the top to 1 at the ground. Isobars are those at sea level. " +
      "Click the map to move the cross-section.",
    explorer(domain, {
      times: timesOf(snapshots),
      variables: Object.fromEntries(variables),
      start: { time: snapshots.length - 1, level: domain.sigma.findLastIndex((sigma) => sigma < 0.85) },
      commonScale: true,
    }),
  );
}

const FORECAST_TIME = { label: "forecast time, h" };

function extremes(history: HistoryEntry[]): Html {
  const curve = (label: string, valueOf: (entry: HistoryEntry) => number): Html =>
    lineChart({
      x: FORECAST_TIME,
      y: { label },
      series: { [label]: history.map((entry) => [entry.seconds / 3600, valueOf(entry)]) },
    });
  const pressure = curve("hPa", (entry) => entry.lowestPressure / 100);
  const wind = curve("m s⁻¹", (entry) => entry.strongestWind);
  return section(
    "Through the run",
    "Extremes over the whole domain.",
    sideBySide(figure("Lowest sea-level pressure", pressure), figure("Strongest wind on any level", wind)),
  );
}

function accounts(budgets: BudgetChart[]): Html {
  if (budgets.length === 0) return html``;
  const account = ({ name, units, entries }: BudgetChart): Html => {
    const last = entries[entries.length - 1];
    const terms = Object.keys(last.terms);
    const series = Object.fromEntries(
      terms.map((term) => [term, entries.map(({ seconds, terms }): [number, number] => [seconds / 3600, terms[term]])]),
    );
    return html`<div>
      ${figure(name, lineChart({ x: FORECAST_TIME, y: { label: formatUnits(units) }, series }))}
      ${table([
        ["term", withUnits(`at ${formatDuration(last.seconds)}`, units)],
        ...terms.map((term) => [term, formatNumber(last.terms[term], 4)]),
      ])}
    </div>`;
  };
  return section("Budgets", "Each term is summed from the start.", sideBySide(...budgets.map(account)));
}

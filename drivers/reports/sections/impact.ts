/** What the observations did to a forecast's error: by kind, level, time and place. */
import type { Impacts } from "../../assimilation/impact/observation-impact.js";
import { totalsBy, type ImpactRow, type Total } from "../../assimilation/impact/totals.js";
import type { Observation } from "../../assimilation/observations/observation.js";
import { pressureLevel } from "../../assimilation/observations/quality/levels.js";
import type { Domain } from "../../cases/case.js";
import { HOUR } from "../../common/dates.js";
import { groupBy } from "../../common/group-by.js";
import type { Outline } from "../../simulation/responses/energy-region.js";
import { barChart, headlines, section, sideBySide, table } from "../elements.js";
import { explorer, type Panel } from "../explorer.js";
import { html, type Html } from "../html.js";
import { cellMap } from "../maps.js";
import { arrow, formatNumber } from "../quantities.js";

interface Results {
  rows: ImpactRow[];
  balance: Impacts["balance"];
  target: Outline;
  warning?: string;
}

const LABEL = "impact, J kg⁻¹";
/** hPa */
const LAYER_DEPTH = 100;
const MOST_STATIONS = 6;

export function impactReport(domain: Domain, results: Results): Html {
  const { rows, balance, warning } = results;
  const energy = (...values: number[]): string => `${arrow(...values)} J kg⁻¹`;
  const kinds = totalsBy(rows, ({ kind }) => kind);
  const platforms = totalsBy(rows, ({ platform }) => platform || "unknown");
  const level = (observation: Observation): number =>
    LAYER_DEPTH * Math.round((pressureLevel(observation, domain) ?? Infinity) / 100 / LAYER_DEPTH);
  const levelName = (hPa: number): string => (hPa < Infinity ? `${hPa} hPa` : "surface or column");
  const hour = ({ date }: Observation): number => HOUR * Math.round(+date / HOUR);
  const hourName = (time: number): string => new Date(time).toISOString().slice(5, 16).replace("T", " ");
  const stations = Object.entries(totalsBy(rows, ({ station }) => station || undefined));
  const extremes = stations.filter((_, n) => n < MOST_STATIONS || n >= stations.length - MOST_STATIONS / 2);

  return html`${section(
    "Impact of the observations",
    "Each observation's share in the change of the forecast's error, measured as energy in the target. Negative " +
      `impacts, in blue, lower the error. ${warning ?? ""}`,
    headlines({
      "Error from the background, and from the analysis": energy(balance.backgroundError, balance.analysisError),
      "Change in the nonlinear model": energy(balance.actual),
      "Sum of the impacts": energy(balance.summed),
    }),
    sideBySide(
      bars("By kind", Object.entries(kinds)),
      bars("By level", inOrder(totalsBy(rows, level), levelName)),
      bars("By platform", Object.entries(platforms)),
      bars("By hour, UTC", inOrder(totalsBy(rows, hour), hourName)),
      bars("Best and worst stations", extremes),
    ),
    table([
      ["kind", "count", LABEL, "for each observation", "beneficial"],
      ...Object.entries(kinds).map(([kind, { count, impact, beneficial }]) => [
        kind,
        String(count),
        formatNumber(impact),
        formatNumber(impact / count),
        `${(100 * beneficial).toFixed(0)} %`,
      ]),
    ]),
  )}${byPlace(domain, results)}`;
}

function bars(caption: string, totals: [string, Total][]): Html {
  if (totals.length === 0) return html``;
  return barChart(caption, LABEL, Object.fromEntries(totals.map(([name, { impact }]) => [name, impact])));
}

/** Totals whose keys are numbers, in the order of those. */
function inOrder(totals: Record<string, Total>, nameOf: (key: number) => string): [string, Total][] {
  return Object.entries(totals)
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([key, total]) => [nameOf(Number(key)), total]);
}

function byPlace(domain: Domain, { rows, target }: Results): Html {
  const panel = (name: string, some: ImpactRow[]): Panel[] => {
    const of = cellMap(domain, some, (inCell) => inCell.reduce((sum, { impact }) => sum + impact, 0));
    return [{ title: `Impact of ${name}`, shading: { label: LABEL, of, palette: "diverging", log: true } }];
  };
  const groups = [["all kinds", rows] as const, ...groupBy(rows, ({ observation }) => observation.kind)];
  const variables = Object.fromEntries(groups.map(([name, some]) => [name, panel(name, some)]));
  return section(
    "Impact by place",
    "The sum in each grid cell, over all levels and times. The error is measured in the green outline.",
    explorer(domain, { times: ["all"], variables, regions: [target] }),
  );
}

/** The report of an analysis of observation files, and of a row of them. */
import { largestMagnitude } from "../../algebra/arrays.js";
import type { Vector } from "../../algebra/vector.js";
import type { Iteration } from "../../assimilation/minimisation.js";
import type { Domain } from "../../cases/case.js";
import { formatMinute } from "../../common/dates.js";
import { lineChart } from "../../reports/chart.js";
import { figure, headlines, section, sideBySide, table } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { describeVariable, formatNumber, withUnits } from "../../reports/quantities.js";
import type { ModelLayout } from "../../simulation/vectors.js";
import { convergence } from "./fields-page.js";

export interface AnalysisResults {
  start: Date;
  iterations: Iteration[];
  observations: { read: number; accepted: number };
  /** The rms of the departures over their errors. */
  misfit: { background: number; analysis: number };
}

const arrow = (...values: number[]): string => values.map((value) => formatNumber(value)).join(" → ");

/** `increment` is the analysis less the background. */
export function analysisReport(domain: Domain, layout: ModelLayout, results: AnalysisResults, increment: Vector): Html {
  const { start, iterations, observations, misfit } = results;
  return html`${headlines({
    "Analysis time, UTC": formatMinute(start),
    "Observations used": `${observations.accepted} of ${observations.read}`,
    [`Cost, in ${iterations.length - 1} iterations`]: arrow(iterations[0].cost, iterations.at(-1)!.cost),
    "Departure over error, rms": arrow(misfit.background, misfit.analysis),
  })}
  ${convergence(iterations)}${incrementMaps(domain, layout, increment)}`;
}

function incrementMaps(domain: Domain, layout: ModelLayout, increment: Vector): Html {
  const fields = increment.fields(layout);
  const changed = layout.parts.filter(({ name }) => largestMagnitude(fields[name].data) > 0);
  if (changed.length === 0) return html``;
  const series = Object.fromEntries(changed.map(({ name }) => [name, { fields: [fields[name]] }]));
  const panels = (title: string, units: string, names: string[]): Panel[] => {
    const shading: Shading = {
      label: withUnits(`${title} increment`, units),
      of: names.map((name) => series[name]) as Shading["of"],
      palette: names.length > 1 ? "speed" : "diverging",
    };
    const map = { title: `${title} increment`, shading };
    return fields[names[0]].shape.length === 3 ? [map, { ...map, section: true }] : [map];
  };
  const scalars = changed.toSorted((a, b) => Number(b.name === "T") - Number(a.name === "T"));
  const variables = scalars.map(({ name, units }) => [describeVariable(name), panels(name, units, [name])]);
  if (series.U && series.V) variables.splice(1, 0, ["Vector wind", panels("Wind", "m s-1", ["U", "V"])]);

  const { data, shape } = fields[scalars[0].name];
  const largest = largestMagnitude(data);
  const peak = data.findIndex((value) => Math.abs(value) === largest);
  const [ny, nx] = shape.slice(-2);
  return section(
    "Increments",
    "The analysis less the background. The view opens where the first variable changes most.",
    explorer(domain, {
      times: ["analysis time"],
      variables: Object.fromEntries(variables),
      start: { level: Math.floor(peak / (ny * nx)), y: Math.floor(peak / nx) % ny, x: peak % nx },
    }),
  );
}

/** Each cycle has a report of its own, at the path `report`. */
export function cyclesReport(cycles: (AnalysisResults & { report: string })[]): Html {
  const curves = (series: Record<string, (cycle: AnalysisResults) => number>, label: string): Html =>
    lineChart({
      x: { label: "cycle", whole: true },
      y: { label },
      series: Object.fromEntries(
        Object.entries(series).map(([name, valueOf]) => [name, cycles.map((cycle, n) => [n + 1, valueOf(cycle)])]),
      ),
    });
  const misfits = curves(
    { background: ({ misfit }) => misfit.background, analysis: ({ misfit }) => misfit.analysis },
    "rms",
  );
  const counts = curves(
    { read: ({ observations }) => observations.read, used: ({ observations }) => observations.accepted },
    "count",
  );
  const links = cycles.map(({ report }, n) => html` <a href="${report}">cycle ${String(n + 1)}</a>`);
  return html`${headlines({
    Cycles: String(cycles.length),
    "Last analysis, UTC": formatMinute(cycles.at(-1)!.start),
    "Observations used": String(cycles.reduce((sum, { observations }) => sum + observations.accepted, 0)),
  })}
  ${section(
    "Cycles",
    "The background of each is the forecast from the analysis before it.",
    sideBySide(figure("Departure over error", misfits), figure("Observations", counts)),
    table([
      ["cycle", "analysis time, UTC", "observations used", "iterations", "cost", "departure over error"],
      ...cycles.map(({ start, observations, iterations, misfit }, n) => [
        String(n + 1),
        formatMinute(start),
        `${observations.accepted} of ${observations.read}`,
        String(iterations.length - 1),
        arrow(iterations[0].cost, iterations.at(-1)!.cost),
        arrow(misfit.background, misfit.analysis),
      ]),
    ]),
    html`<p>Reports: ${links}</p>`,
  )}`;
}

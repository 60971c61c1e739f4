/** The report of an analysis of observation files, and of a row of them. */
import { largestMagnitude } from "../../algebra/arrays.js";
import type { Layout } from "../../algebra/layout.js";
import type { Vector } from "../../algebra/vector.js";
import type { Iteration } from "../../assimilation/minimisation.js";
import type { Domain } from "../../cases/case.js";
import { peakOf } from "../../cases/fields.js";
import { formatMinute } from "../../common/dates.js";
import { headlines, lineChart, section, sideBySide, table, type Lines } from "../../reports/elements.js";
import { explorer } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { differenceMenu, temperatureFirst, withSections } from "../../reports/maps.js";
import { arrow } from "../../reports/quantities.js";
import { convergence } from "./path-sections.js";

export interface AnalysisResults {
  start: Date;
  iterations: Iteration[];
  observations: { read: number; accepted: number };
  /** The rms of the departures over their errors. */
  misfit: { background: number; analysis: number };
}

/** `increment` is the analysis less the background. */
export function analysisReport(domain: Domain, layout: Layout, results: AnalysisResults, increment: Vector): Html {
  const { start, iterations, observations, misfit } = results;
  return html`${headlines({
    "Analysis time, UTC": formatMinute(start),
    "Observations used": `${observations.accepted} of ${observations.read}`,
    [`Cost, in ${iterations.length - 1} iterations`]: arrow(iterations[0].cost, iterations.at(-1)!.cost),
    "Departure over error, rms": arrow(misfit.background, misfit.analysis),
  })}
  ${convergence(iterations)}${incrementMaps(domain, layout, increment)}`;
}

function incrementMaps(domain: Domain, layout: Layout, increment: Vector): Html {
  const changed = temperatureFirst(layout.names.filter((name) => largestMagnitude(increment.values(name)) > 0));
  if (changed.length === 0) return html``;
  const menu = differenceMenu("increment", { "": [{ seconds: 0, fields: increment.fields(layout) }] }, changed);
  const variables = Object.fromEntries(Object.entries(menu).map(([name, maps]) => [name, withSections(maps)]));
  return section(
    "Increments",
    "The analysis less the background. The view opens where the first variable changes most.",
    explorer(domain, { times: ["analysis time"], variables, start: peakOf(increment.field(changed[0])) }),
  );
}

/** Each cycle has a report of its own, at the path `report`. */
export function cyclesReport(cycles: (AnalysisResults & { report: string })[]): Html {
  const x = { label: "cycle", whole: true };
  const curve = (valueOf: (cycle: AnalysisResults) => number): Lines[string] =>
    cycles.map((cycle, n) => [n + 1, valueOf(cycle)]);
  const misfits = {
    background: curve(({ misfit }) => misfit.background),
    analysis: curve(({ misfit }) => misfit.analysis),
  };
  const counts = {
    read: curve(({ observations }) => observations.read),
    used: curve(({ observations }) => observations.accepted),
  };
  const links = cycles.map(({ report }, n) => html` <a href="${report}">cycle ${String(n + 1)}</a>`);
  return html`${headlines({
    Cycles: String(cycles.length),
    "Last analysis, UTC": formatMinute(cycles.at(-1)!.start),
    "Observations used": String(cycles.reduce((sum, { observations }) => sum + observations.accepted, 0)),
  })}
  ${section(
    "Cycles",
    "The background of each is the forecast from the analysis before it.",
    sideBySide(lineChart("Departure over error", x, "rms", misfits), lineChart("Observations", x, "count", counts)),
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

import type { Estimate } from "../../assimilation/control/estimation.js";
import { lineChart } from "../../reports/chart.js";
import { figure, section, sideBySide, table } from "../../reports/elements.js";
import { html, type Html } from "../../reports/html.js";
import { formatNumber, formatUnits, withUnits } from "../../reports/quantities.js";

/** `path` has the parameters' values at each iteration or cycle, as `along` says, from their priors on. */
export function estimationSection(estimates: Estimate[], path: Record<string, number>[], along = "iteration"): Html {
  if (estimates.length === 0) return html``;
  const curve = ({ name, units, prior, truth }: Estimate): Html =>
    figure(
      name,
      lineChart({
        x: { label: along, whole: true },
        y: { label: withUnits("value", units) },
        series: { estimate: path.map((values, n) => [n, values[name]]) },
        limit: truth === undefined ? { value: prior, label: "prior" } : { value: truth, label: "truth" },
      }),
    );
  const isTwin = estimates[0].truth !== undefined;
  return section(
    "Parameters",
    "Each stays within its bounds, and is drawn towards its prior by the cost term “parameters”.",
    sideBySide(...estimates.map(curve)),
    table([
      ["parameter", "units", "bounds", "prior", "estimate", ...(isTwin ? ["truth", "error"] : [])],
      ...estimates.map(({ name, units, min, max, prior, priorError, analysis, truth }) => [
        name,
        formatUnits(units),
        `${formatNumber(min)} to ${formatNumber(max)}`,
        `${formatNumber(prior)} ± ${formatNumber(priorError)}`,
        formatNumber(analysis),
        ...(truth === undefined ? [] : [formatNumber(truth), `${formatNumber(100 * (analysis / truth - 1))} %`]),
      ]),
    ]),
  );
}

/** How the cost and the estimated parameters went, iteration by iteration. */
import type { Estimate } from "../../assimilation/control/estimation.js";
import type { Iteration } from "../../assimilation/minimisation.js";
import { lineChart, section, sideBySide, table, type Lines } from "../../reports/elements.js";
import { html, type Html } from "../../reports/html.js";
import { formatNumber, formatUnits, withUnits } from "../../reports/quantities.js";

/** `path` has the parameters' values at each iteration or cycle, as `along` says, from their priors on. */
export function estimationSection(estimates: Estimate[], path: Record<string, number>[], along = "iteration"): Html {
  if (estimates.length === 0) return html``;
  const curve = ({ name, units, prior, truth }: Estimate): Html => {
    const estimate: Lines[string] = path.map((values, n) => [n, values[name]]);
    const limit = truth === undefined ? { value: prior, label: "prior" } : { value: truth, label: "truth" };
    return lineChart(name, { label: along, whole: true }, withUnits("value", units), { estimate }, limit);
  };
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

export function convergence(iterations: Iteration[]): Html {
  const curve = (valueOf: (iteration: Iteration) => number): [number, number][] =>
    iterations.map((iteration, i) => [i, valueOf(iteration)]);
  const chart = (caption: string, label: string, lines: Lines): Html =>
    lineChart(caption, { label: "iteration", whole: true }, { label, log: true }, lines);
  const terms = Object.keys(iterations[0].terms).map((name) => [name, curve(({ terms }) => terms[name])]);
  const costs = { ...(terms.length === 1 ? {} : { total: curve(({ cost }) => cost) }), ...Object.fromEntries(terms) };
  const norms = { norm: curve(({ gradientNorm }) => gradientNorm) };
  const { evaluations } = iterations[iterations.length - 1];
  return section(
    "Minimisation",
    `Iteration 0 is the guess. Evaluations of the cost and its gradient: ${evaluations}.`,
    sideBySide(chart("Cost by term", "J", costs), chart("Gradient norm", "‖∇J‖, scaled", norms)),
  );
}

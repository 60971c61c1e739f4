import type { Iteration } from "../../assimilation/minimisation.js";
import type { Domain, Field } from "../../cases/case.js";
import type { NamedFields, Snapshot } from "../../cases/output.js";
import { formatDuration } from "../../common/dates.js";
import { lineChart, type Chart } from "../../reports/chart.js";
import { figure, headlines, section, sideBySide, table } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import {
  describeVariable,
  formatNumber,
  formatUnits,
  namesIn,
  seriesOf,
  timesOf,
  withUnits,
} from "../../reports/quantities.js";
import type { ModelLayout, Part } from "../../simulation/vectors.js";

/** The runs from the guess and from the analysis, less what they are compared with, at the same times. */
export type Errors = Record<"guess" | "analysis", Snapshot[]>;

/** What errors are measured from: the true run of a twin experiment, or observations from files. */
export type Reference = "truth" | "observations";

const WORDING = {
  truth: { noun: "error", Nouns: "Errors", source: "the true run" },
  observations: { noun: "departure", Nouns: "Departures", source: "the observations" },
};
type Wording = (typeof WORDING)[Reference];

const RUNS = ["guess", "analysis"] as const;

/** The quantities that get headlines and curves, where the errors have their variables. */
const MEASURES = [
  { title: "Wind", names: ["U", "V"], units: "m s⁻¹" },
  { title: "Temperature", names: ["T"], units: "K" },
];
type Measure = (typeof MEASURES)[number];

export function assimilationReport(
  domain: Domain,
  layout: ModelLayout,
  iterations: Iteration[],
  errors: Errors,
  reference: Reference = "truth",
): Html {
  const wording = WORDING[reference];
  const compared = namesIn([...errors.guess, ...errors.analysis]);
  const parts = layout.parts.filter(({ name }) => compared.includes(name));
  const measures = MEASURES.filter(({ names }) => names.every((name) => compared.includes(name)));

  const [first, last] = [iterations[0], iterations[iterations.length - 1]];
  const arrow = (values: number[]): string => values.map((value) => formatNumber(value)).join(" → ");
  const gains = measures.map(({ title, names, units }) => [
    `${title} ${wording.noun} at ${formatDuration(errors.guess[0].seconds)}, rms`,
    `${arrow(RUNS.map((run) => rmsOf(errors[run][0].fields, names)))} ${units}`,
  ]);
  const comparison = [errorMaps(domain, parts, errors, wording), errorsInTime(parts, measures, errors, wording)];
  return html`${headlines({
    [`Cost, in ${iterations.length - 1} iterations`]: arrow([first.cost, last.cost]),
    "Gradient norm": arrow([first.gradientNorm, last.gradientNorm]),
    ...Object.fromEntries(gains),
  })}
  ${convergence(iterations)}${parts.length > 0 ? comparison : ""}`;
}

/** Of the vector whose components are named, over the points that have a value. */
function rmsOf(fields: NamedFields, names: string[]): number {
  return Math.sqrt(names.reduce((sum, name) => sum + meanSquare(fields[name]), 0));
}

function meanSquare({ data }: Field): number {
  let [sum, count] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    if (Number.isNaN(data[i])) continue;
    sum += data[i] * data[i];
    count++;
  }
  return sum / count;
}

export function convergence(iterations: Iteration[]): Html {
  const curve = (valueOf: (iteration: Iteration) => number): [number, number][] =>
    iterations.map((iteration, i) => [i, valueOf(iteration)]);
  const chart = (label: string, series: Chart["series"]): Html =>
    lineChart({ x: { label: "iteration", whole: true }, y: { label, log: true }, series });
  const terms = Object.keys(iterations[0].terms).map((name) => [name, curve(({ terms }) => terms[name])]);
  const costs = { ...(terms.length === 1 ? {} : { total: curve(({ cost }) => cost) }), ...Object.fromEntries(terms) };
  const norms = { norm: curve(({ gradientNorm }) => gradientNorm) };
  const { evaluations } = iterations[iterations.length - 1];
  return section(
    "Minimisation",
    `Iteration 0 is the guess. Evaluations of the cost and its gradient: ${evaluations}.`,
    sideBySide(figure("Cost by term", chart("J", costs)), figure("Gradient norm", chart("‖∇J‖, scaled", norms))),
  );
}

function errorMaps(domain: Domain, parts: Part[], errors: Errors, { noun, Nouns, source }: Wording): Html {
  const series = Object.fromEntries(parts.map(({ name }) => [name, RUNS.map((run) => seriesOf(errors[run], name))]));
  const pair = (title: string, units: string, names: string[]): Panel[] =>
    RUNS.map((run, i) => ({
      title: `${title} ${noun} of the ${run}`,
      shading: {
        label: withUnits(`${title} ${noun}`, units),
        of: names.map((name) => series[name][i]) as Shading["of"],
        palette: names.length > 1 ? "speed" : "diverging",
      },
    }));
  const scalars = parts.toSorted((a, b) => Number(b.name === "T") - Number(a.name === "T"));
  const variables = scalars.map(({ name, units }) => [describeVariable(name), pair(name, units, [name])]);
  if (series.U && series.V) variables.splice(1, 0, ["Vector wind", pair("Wind", "m s-1", ["U", "V"])]);
  return section(
    `${Nouns} before and after`,
    `The runs from the guess and from the analysis, less ${source}. Each map has colours of its own until you choose a common scale.`,
    explorer(domain, {
      times: timesOf(errors.guess),
      variables: Object.fromEntries(variables),
      start: { level: Math.floor(domain.nz / 2) },
    }),
  );
}

function errorsInTime(parts: Part[], measures: Measure[], errors: Errors, { noun, Nouns, source }: Wording): Html {
  const curves = ({ title, names, units }: Measure): Html => {
    const points = (run: Snapshot[]): [number, number][] =>
      run.map(({ seconds, fields }) => [seconds / 3600, rmsOf(fields, names)]);
    const series = { guess: points(errors.guess), analysis: points(errors.analysis) };
    return figure(`${title} ${noun}`, lineChart({ x: { label: "time, h" }, y: { label: units, log: true }, series }));
  };
  const ends = [...new Set([0, errors.guess.length - 1])];
  const columns = ends.flatMap((time) => RUNS.map((run) => ({ run, ...errors[run][time] })));
  return section(
    `${Nouns} through the window`,
    `Root-mean-square differences from ${source}, over all points and levels.`,
    sideBySide(...measures.map(curves)),
    table([
      ["variable", "units", ...columns.map(({ run, seconds }) => `${run}, ${formatDuration(seconds)}`)],
      ...parts.map(({ name, units }) => [
        name,
        formatUnits(units),
        ...columns.map(({ fields }) => formatNumber(rmsOf(fields, [name]))),
      ]),
    ]),
  );
}

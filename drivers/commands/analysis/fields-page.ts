import { rms } from "../../algebra/arrays.js";
import type { Iteration } from "../../assimilation/minimisation.js";
import type { Domain } from "../../cases/case.js";
import type { NamedFields, Snapshot } from "../../cases/output.js";
import { VARIABLES } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { headlines, lineChart, section, sideBySide, table } from "../../reports/elements.js";
import { explorer } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { differenceMenu } from "../../reports/maps.js";
import { arrow, formatNumber, formatUnits, namesIn, timesOf } from "../../reports/quantities.js";
import { convergence } from "./path-sections.js";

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
  iterations: Iteration[],
  errors: Errors,
  reference: Reference = "truth",
): Html {
  const wording = WORDING[reference];
  const compared = namesIn([...errors.guess, ...errors.analysis]);
  const measures = MEASURES.filter(({ names }) => names.every((name) => compared.includes(name)));

  const [first, last] = [iterations[0], iterations[iterations.length - 1]];
  const gains = measures.map(({ title, names, units }) => [
    `${title} ${wording.noun} at ${formatDuration(errors.guess[0].seconds)}, rms`,
    `${arrow(...RUNS.map((run) => rmsOf(errors[run][0].fields, names)))} ${units}`,
  ]);
  const comparison = [errorMaps(domain, compared, errors, wording), errorsInTime(compared, measures, errors, wording)];
  return html`${headlines({
    [`Cost, in ${iterations.length - 1} iterations`]: arrow(first.cost, last.cost),
    "Gradient norm": arrow(first.gradientNorm, last.gradientNorm),
    ...Object.fromEntries(gains),
  })}
  ${convergence(iterations)}${compared.length > 0 ? comparison : ""}`;
}

/** Of the vector whose components are named, over the points that have a value. */
function rmsOf(fields: NamedFields, names: string[]): number {
  return Math.hypot(...names.map((name) => rms(fields[name].data.filter((value) => !Number.isNaN(value)))));
}

function errorMaps(domain: Domain, compared: string[], errors: Errors, { noun, Nouns, source }: Wording): Html {
  return section(
    `${Nouns} before and after`,
    `The runs from the guess and from the analysis, less ${source}. Each map has colours of its own until you choose a common scale.`,
    explorer(domain, {
      times: timesOf(errors.guess),
      variables: differenceMenu(noun, { " of the guess": errors.guess, " of the analysis": errors.analysis }, compared),
      start: { level: Math.floor(domain.nz / 2) },
    }),
  );
}

function errorsInTime(compared: string[], measures: Measure[], errors: Errors, { noun, Nouns, source }: Wording): Html {
  const curves = ({ title, names, units }: Measure): Html => {
    const points = (run: Snapshot[]): [number, number][] =>
      run.map(({ seconds, fields }) => [seconds / 3600, rmsOf(fields, names)]);
    const series = { guess: points(errors.guess), analysis: points(errors.analysis) };
    return lineChart(`${title} ${noun}`, "time, h", { label: units, log: true }, series);
  };
  const ends = [...new Set([0, errors.guess.length - 1])];
  const columns = ends.flatMap((time) => RUNS.map((run) => ({ run, ...errors[run][time] })));
  return section(
    `${Nouns} through the window`,
    `Root-mean-square differences from ${source}, over all points and levels.`,
    sideBySide(...measures.map(curves)),
    table([
      ["variable", "units", ...columns.map(({ run, seconds }) => `${run}, ${formatDuration(seconds)}`)],
      ...compared.map((name) => [
        name,
        formatUnits(VARIABLES[name].units),
        ...columns.map(({ fields }) => formatNumber(rmsOf(fields, [name]))),
      ]),
    ]),
  );
}

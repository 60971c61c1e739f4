import type { Domain } from "../../cases/case.js";
import { layerMidpoints, peakOf } from "../../cases/fields.js";
import { DYNAMIC, VARIABLES } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { headlines, lineChart, linesOf, section, sideBySide, table, type Lines } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { temperatureFirst, withSections } from "../../reports/maps.js";
import { describeVariable, formatNumber, isobarsOf, seriesOf, withUnits } from "../../reports/quantities.js";
import type { Outline } from "../../simulation/responses/energy-region.js";
import type { Evolution, SingularValue } from "./evolution.js";

interface Results {
  vectors: Evolution[];
  /** The estimates after each iteration. */
  convergence: SingularValue[][];
  tolerance: number;
  outlines: Outline[];
}

/** Further vectors are in the tables and the files only. */
const MOST_DRAWN = 6;

export function singularVectorsReport(domain: Domain, results: Results): Html {
  const [{ value, trials, snapshots }] = results.vectors;
  const closest = trials.toSorted((a, b) => Math.abs(a.ratio - 1) - Math.abs(b.ratio - 1))[0];
  return html`${headlines({
    [`Leading singular value, over ${formatDuration(snapshots.at(-1)!.seconds)}`]: formatNumber(value, 4),
    [`Nonlinear growth at amplitude ${closest.amplitude.toExponential()}`]: formatNumber(closest.growth, 4),
    "Lanczos iterations": String(results.convergence.length),
  })}
  ${structures(domain, results)}${growthCharts(domain, results)}${nonlinearTable(results)}${convergenceCharts(results)}`;
}

const drawn = (vectors: Evolution[]): [string, Evolution][] =>
  vectors.slice(0, MOST_DRAWN).map((vector, n) => [`vector ${n + 1}`, vector]);

/** The explorer's menu of times chooses the vector. */
function structures(domain: Domain, { vectors: all, outlines }: Results): Html {
  const vectors = all.slice(0, MOST_DRAWN);
  const ends = Object.entries({ Initial: 0, Evolved: -1 }).map(([title, end]) => ({
    title,
    changes: vectors.map(({ snapshots }) => snapshots.at(end)!),
    isolines: isobarsOf(vectors.map(({ basicState }) => basicState.at(end)!)),
  }));
  const panelsOf = (name: string): Panel[] => {
    const maps = ends.map(({ title, changes, isolines }) => {
      const label = withUnits(`δ${name}`, VARIABLES[name].units);
      const shading: Shading = { label, of: [seriesOf(changes, name)], palette: "diverging" };
      return { title: `${title} δ${name}`, shading, isolines };
    });
    return withSections(maps);
  };
  return section(
    "Initial and evolved vectors",
    "Each vector is scaled to a largest initial change of 1 m/s or 1 K, and evolved by the tangent-linear model. The " +
      "green outline is the target, and black lines are isobars of the basic state, in hPa. Click a map to move the cross-sections.",
    explorer(domain, {
      times: vectors.map((_, n) => `vector ${n + 1}`),
      variables: Object.fromEntries(temperatureFirst(DYNAMIC).map((name) => [describeVariable(name), panelsOf(name)])),
      regions: outlines,
      start: peakOf(ends[0].changes[0].fields.T),
    }),
  );
}

function growthCharts(domain: Domain, { vectors }: Results): Html {
  const amplitudes = linesOf(drawn(vectors), ({ energy }) =>
    energy.map(({ seconds, whole }) => [seconds / 3600, whole ** 0.5]),
  );
  const sigma = layerMidpoints(domain.sigma);
  const profile = (energies: number[]): [number, number][] => {
    const total = energies.reduce((sum, energy) => sum + energy);
    return energies.map((energy, k) => [energy / total / (domain.sigma[k + 1] - domain.sigma[k]), sigma[k]]);
  };
  const { initial, final } = vectors[0].layers;
  const profiles = { initial: profile(initial), evolved: profile(final) };
  const upward = { label: "σ", reverse: true };
  return section(
    "Growth",
    "Amplitude is the square root of the total energy. Here it is taken over the whole domain, so it ends above the " +
      "singular value by what lies outside the target.",
    sideBySide(
      lineChart("Amplitude through time", "time, h", "growth", amplitudes),
      lineChart("Where the leading vector's energy lies", "share of the energy per unit σ", upward, profiles),
    ),
  );
}

/** Headings first, for the terminal too. */
export const growthTable = (vectors: Evolution[]): string[][] => [
  ["vector", "singular value", ...vectors[0].trials.map(({ amplitude }) => `at ${amplitude.toExponential()}`)],
  ...vectors.map(({ value, trials }, n) => [
    String(n + 1),
    ...[value, ...trials.map(({ growth }) => growth)].map((number) => formatNumber(number, 5)),
  ]),
];

function nonlinearTable({ vectors }: Results): Html {
  return section(
    "Against the nonlinear model",
    "The model is run again with each vector added, at several amplitudes (the largest change, in m/s or K). Its " +
      "growth equals the singular value once the perturbation is too small to flip a switch in the physics.",
    table(growthTable(vectors)),
  );
}

function convergenceCharts({ vectors, convergence, tolerance }: Results): Html {
  const curves = (key: keyof SingularValue): Lines =>
    linesOf(drawn(vectors), (vector) => {
      const n = vectors.indexOf(vector);
      return convergence.flatMap((row, i): Lines[string] => (row[n] ? [[i + 1, row[n][key]]] : []));
    });
  const x = { label: "iteration", whole: true };
  const limit = { value: tolerance, label: "tolerance" };
  return section(
    "Convergence",
    "Each Lanczos iteration is one tangent-linear run and one adjoint run.",
    sideBySide(
      lineChart("Singular values", x, "σ", curves("value")),
      lineChart("Residuals", x, { label: "share of σ²", log: true }, curves("residual"), limit),
    ),
  );
}

import { largestMagnitude } from "../../algebra/arrays.js";
import type { Domain } from "../../cases/case.js";
import { layerMidpoints, peakOf } from "../../cases/fields.js";
import type { NamedFields, Snapshot } from "../../cases/output.js";
import { predictedNamed, VARIABLES } from "../../cases/variables.js";
import { formatDuration } from "../../common/dates.js";
import { barChart, headlines, lineChart, section, sideBySide, table } from "../../reports/elements.js";
import { explorer, type Panel, type Shading } from "../../reports/explorer.js";
import { html, type Html } from "../../reports/html.js";
import { temperatureFirst, withSections } from "../../reports/maps.js";
import {
  describeVariable,
  formatNumber,
  formatUnits,
  isobarsOf,
  namesIn,
  seriesOf,
  timesOf,
  withUnits,
} from "../../reports/quantities.js";
import type { Outline } from "../../simulation/responses/energy-region.js";
import { trialTable, type Trial } from "./verification.js";

/** Sigma of the small maps: the jet, the middle and lower troposphere, and the ground. */
const OVERVIEW_LEVELS = [0.25, 0.5, 0.8, 1];
const MOST_BARS = 10;

export interface SensitivityResults {
  response: { name: string; units: string; value: number };
  /** Where the response is measured. Empty if that is everywhere, or unknown. */
  regions: Outline[];
  /** The gradient with respect to the state: at the start, and optionally at later times. */
  gradients: Snapshot[];
  /** The basic state. Where it has PSEALVLC at the time of a gradient, the maps get isobars. */
  basicState?: Snapshot[];
  /** The gradient with respect to each interval's tendencies. Only sums over points are shown, so any shape will do. */
  boundaries: { start: number; end: number; fields: NamedFields }[];
  parameters: { name: string; units: string; value: number; gradient: number }[];
  verification?: Trial[];
}

export function sensitivityReport(domain: Domain, results: SensitivityResults): Html {
  const { response, gradients } = results;
  const peak = peakOf(gradients[0].fields.T);
  const steepest = `${formatNumber(peak.value)} ${perUnit(response.units, "K")}`;
  return html`${headlines({
    [`Response R: ${response.name}`]: `${formatNumber(response.value, 6)} ${formatUnits(response.units)}`,
    "Largest ∂R/∂T at the start": steepest,
    ...(peak.value ? { "Where it lies": `i = ${peak.y + 1}, j = ${peak.x + 1}, k = ${peak.level + 1}` } : {}),
  })}
  ${stateGradients(domain, results, peak)}${verificationTable(results)}${boundaryGradients(results)}${parameterGradients(results)}`;
}

function stateGradients(domain: Domain, results: SensitivityResults, peak: ReturnType<typeof peakOf>): Html {
  const { response, regions, gradients, basicState = [] } = results;
  const states = gradients.flatMap(({ seconds }) => basicState.find((state) => state.seconds === seconds) ?? []);
  const isolines = states.length === gradients.length ? isobarsOf(states) : undefined;
  const midpoints = layerMidpoints(domain.sigma);
  const levels = OVERVIEW_LEVELS.map((wanted) => {
    const distances = midpoints.map((sigma) => Math.abs(sigma - wanted));
    return distances.indexOf(Math.min(...distances));
  });

  const panelsOf = (name: string): Panel[] => {
    const title = `∂R/∂${name}`;
    const label = name in VARIABLES ? `${title}, ${perUnit(response.units, VARIABLES[name].units)}` : title;
    const shading: Shading = { label, of: [seriesOf(gradients, name)], palette: "diverging", log: true };
    const overview = gradients[0].fields[name].dimension === 3 ? [...new Set(levels)] : [];
    return [...withSections([{ title, shading, isolines }]), ...overview.map((level) => ({ title, shading, level }))];
  };
  const names = temperatureFirst(namesIn(gradients));
  const notes = [
    "The change in the response for a unit change of one variable at one grid point: red raises it and blue lowers it.",
    regions.length > 0 && "The response is measured in the green outline, which is dashed where a picture misses it.",
    isolines && "Black lines are isobars of sea-level pressure, in hPa.",
    "Each picture has its own colours until you choose a common scale. Click a map to move the cross-section.",
  ];
  const variables = Object.fromEntries(names.map((name) => [describeVariable(name), panelsOf(name)]));
  const maps = explorer(domain, { times: timesOf(gradients), variables, regions, start: peak });
  return section("Sensitivity to the state", notes.filter(Boolean).join(" "), maps);
}

/** "K per m s⁻¹", which says more than the reduced quotient. */
function perUnit(numerator: string, denominator: string): string {
  return [formatUnits(numerator), formatUnits(denominator) || "unit"].join(" per ").trim();
}

function verificationTable({ verification }: SensitivityResults): Html {
  if (!verification?.length) return html``;
  return section(
    "Against the nonlinear model",
    "The model is run again, perturbed along the gradient. The ratio of the response's actual change to the predicted " +
      "one tends to 1 once the perturbation is too small to flip a switch in the physics.",
    table(trialTable(verification)),
  );
}

function boundaryGradients({ response, boundaries: all }: SensitivityResults): Html {
  // Intervals after the response's time cannot affect it.
  const last = all.findLastIndex(({ fields }) => Object.values(fields).some(({ data }) => largestMagnitude(data) > 0));
  const boundaries = all.slice(0, last + 1);
  if (boundaries.length === 0) return html``;
  const variables = Object.keys(boundaries[0].fields).map((name) => {
    const { typicalChange, units } = predictedNamed(name)!;
    const drift = typicalChange / 3600;
    const total = (term: (gradient: number) => number): number[] =>
      boundaries.map(({ fields }) => drift * fields[name].data.reduce((sum, gradient) => sum + term(gradient), 0));
    const size = `${typicalChange} ${formatUnits(units)}`;
    return { name, size, uniform: total(Number), worst: total(Math.abs) };
  });
  const steps = (values: number[]): [number, number][] =>
    boundaries.flatMap(({ start, end }, i) => [start, end].map((at): [number, number] => [at / 3600, values[i]]));
  const lines = Object.fromEntries(variables.map(({ name, worst }) => [name, steps(worst)]));
  const change = { label: withUnits("change in R", response.units), log: true };
  const worst = lineChart("Largest effect of a drift in each interval", "time, h", change, lines);
  const uniform = table([
    [
      "variable",
      "drift an hour",
      ...boundaries.map(({ start, end }) => [start, end].map(formatDuration).join("–").replaceAll(" ", "\u00a0")),
    ],
    ...variables.map(({ name, size, uniform }) => [name, size, ...uniform.map((change) => formatNumber(change))]),
  ]);
  return section(
    "Sensitivity to the lateral boundaries",
    "Let one variable's boundary values drift through one interval, at the rate in the table. The table gives the " +
      "change in the response if all points drift upward, and the chart if each drifts the way that raises it.",
    sideBySide(worst, uniform),
  );
}

function parameterGradients({ response, parameters }: SensitivityResults): Html {
  const ranked = parameters
    .filter(({ gradient }) => gradient !== 0)
    .map((parameter) => ({ ...parameter, effect: 0.01 * parameter.value * parameter.gradient }))
    .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect));
  if (ranked.length === 0) return html``;
  const effects = Object.fromEntries(ranked.slice(0, MOST_BARS).map(({ name, effect }) => [name, effect]));
  return section(
    "Sensitivity to the physical parameters",
    "Parameters differ in their units, so they are ranked by the effect of a rise of 1 %. Those whose gradient is " +
      "zero are left out.",
    barChart("Largest effects of a rise of 1 %", withUnits("change in R", response.units), effects),
    table([
      ["parameter", "value", "units", "∂R/∂parameter", withUnits("effect of 1 %", response.units)],
      ...ranked.map(({ name, value, units, gradient, effect }) => [
        name,
        formatNumber(value, 4),
        formatUnits(units),
        formatNumber(gradient, 4),
        formatNumber(effect),
      ]),
    ]),
  );
}

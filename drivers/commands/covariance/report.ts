import type { Description } from "../../assimilation/background/description.js";
import type { Estimate } from "../../assimilation/background/estimation/estimate.js";
import type { Statistics, Variable } from "../../assimilation/background/statistics.js";
import { headlines, lineChart, linesOf, section, sideBySide } from "../../reports/elements.js";
import { html, type Html } from "../../reports/html.js";

interface Findings {
  samples: number;
  times: unknown[];
  independentColumns: number;
  levels: number[];
  variables: Record<Variable, Description>;
  balance: Statistics["balance"] & Pick<Estimate, "explained">;
  deviations: Record<string, number[]>;
  defaultDeviations: Record<string, number[]>;
  notes: string[];
}

const FIELDS = [
  { name: "U", caption: "Wind along x", unit: "m/s", factor: 1 },
  { name: "T", caption: "Temperature", unit: "K", factor: 1 },
  { name: "PP", caption: "Pressure", unit: "hPa", factor: 0.01 },
  { name: "Q", caption: "Vapour", unit: "g/kg", factor: 1000 },
];

const LABELS = {
  streamfunction: "rotational wind",
  velocityPotential: "divergent wind",
  temperature: "unbalanced T",
  humidity: "humidity",
} as const;

/** Pa */
const MIDDLE = 50000;

export function covarianceReport(findings: Findings): Html {
  const { levels, variables, balance, deviations, defaultDeviations } = findings;
  const profiles = (caption: string, label: string, lines: Record<string, number[]>, factor = 1): Html => {
    const series = linesOf(Object.entries(lines), (values) =>
      values.map((value, k) => [factor * value, levels[k] / 100]),
    );
    return lineChart(caption, label, { label: "pressure, hPa", reverse: true }, series);
  };
  const ofEach = (pick: (description: Description) => number[]): Record<string, number[]> =>
    Object.fromEntries(Object.entries(LABELS).map(([name, label]) => [label, pick(variables[name as Variable])]));
  const distances = levels.map((level) => Math.abs(level - MIDDLE));
  const middle = distances.indexOf(Math.min(...distances));
  const lengths = ofEach(({ length }) => length);
  const correlations = ofEach(({ verticalCorrelation }) => verticalCorrelation[middle]);

  return html`${headlines({
    Differences: String(findings.samples),
    Times: String(findings.times.length),
    "Independent columns": `about ${findings.independentColumns}`,
    "Column pressure explained by the wind": `${Math.round(100 * balance.explained.pressure)} %`,
  })}
  ${findings.notes.map((note) => html`<p>${note}</p>`)}
  ${section(
    "Size",
    "The standard deviations that the covariance implies in the middle of the domain, beside those of the defaults.",
    sideBySide(
      ...FIELDS.filter(({ name }) => name in deviations).map(({ name, caption, unit, factor }) =>
        profiles(caption, unit, { estimated: deviations[name], default: defaultDeviations[name] }, factor),
      ),
    ),
  )}
  ${section(
    "Shape",
    "How far the errors of the independent variables reach. Over one length, correlation falls to 0.61.",
    sideBySide(
      profiles("Horizontal length", "km", lengths, 1e-3),
      profiles(`Correlation with ${Math.round(levels[middle] / 100)} hPa`, "correlation", correlations),
    ),
  )}
  ${section(
    "Balance",
    "Temperature is regressed on its geostrophic value, so a slope of 1 is the thermal wind relation.",
    sideBySide(
      profiles("Temperature", "share", {
        slope: balance.temperature,
        "variance explained": balance.explained.temperature,
      }),
      profiles("Wind", "m/s", {
        rotational: variables.streamfunction.deviation,
        divergent: variables.velocityPotential.deviation,
      }),
    ),
  )}`;
}

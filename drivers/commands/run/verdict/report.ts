import {
  describeSite,
  REQUIRED_DIGITS,
  TAYLOR_TOLERANCE,
  type DotProductResult,
  type Findings,
  type TaylorResult,
  type TaylorRow,
  type TestedRoutine,
} from "../../../../ad-transform/verify/index.js";
import { lineChart, section, sideBySide, table, type Limit } from "../../../reports/elements.js";
import { html, type Html } from "../../../reports/html.js";
import { centredTable, dotProductTable, inputTable, overviewTable, ratioTable } from "./tables.js";

/** Of more functions than this, only those that do not simply pass get tables and plots. */
const MOST_PLOTTED = 12;

export function dotProductSection(results: DotProductResult[]): Html {
  return section(
    "The adjoint against the tangent linear",
    "If the adjoint A is the transpose of the tangent linear L, the two products are equal but for rounding. " +
      `One variable is perturbed at a time, and ${REQUIRED_DIGITS} digits must agree.`,
    table(dotProductTable(results)),
  );
}

export function taylorSection(results: TaylorResult[]): Html {
  const x = { label: "size of the perturbation", log: true, reverse: true };
  const curves = (caption: string, label: string, valueOf: (row: TaylorRow) => number, limit?: Limit): Html => {
    const lines = results.map(({ name, rows }) => [name, rows.map((row) => [row.size, valueOf(row)])]);
    return lineChart(caption, x, { label, log: true }, Object.fromEntries(lines), limit);
  };
  const limit = { value: TAYLOR_TOLERANCE, label: "must reach" };
  const ratio = curves("Taylor ratio", "|ratio − 1|", (row) => Math.abs(row.ratio - 1), limit);
  const remainder = curves("Taylor remainder", "‖nonlinear − linear‖ / ‖linear‖", (row) => row.remainder);
  const centred = centredTable(results);
  return section(
    "The linear change against the nonlinear change",
    "With right derivatives the curves fall tenfold for each tenfold smaller perturbation, until rounding takes " +
      "over. The table gives the ratio of the two changes' norms.",
    sideBySide(ratio, remainder),
    table(ratioTable(results)),
    centred
      ? html`<p>
            For these variables, curvature or flipped branches reach down to where rounding takes over. Their digits are
            those of a centred difference.
          </p>
          ${table(centred)}`
      : html``,
  );
}

export function inputSection(inputs: Findings["inputs"]): Html {
  if (inputs.length === 0) return html``;
  return section(
    "Each input alone",
    "The digits to which a centred difference agrees with the tangent linear. Rounding leaves a weak input fewer.",
    table(inputTable(inputs)),
  );
}

/** Remarks that quote source lines. */
export function remarksSection(remarks: string[]): Html {
  if (remarks.length === 0) return html``;
  const paragraphs = remarks.map((text) => html`<pre style="white-space: pre-wrap">${text}</pre>`);
  return section("Remarks", "What the tests met, by source line.", ...paragraphs);
}

export function routinesSection(routines: TestedRoutine[]): Html {
  const shown = routines.filter(({ verdict }) => routines.length <= MOST_PLOTTED || verdict !== "pass");
  const details = shown.map(
    ({ name, site, verdict, passed, taylor, inputs, dotProduct }) =>
      html`<details ${passed && routines.length > 1 ? "" : "open"}>
        <summary>${name} (${describeSite(site)}): ${verdict}</summary>
        ${dotProductSection(dotProduct)}${taylorSection(taylor)}${inputSection(inputs)}
      </details>`,
  );
  const overview = table(overviewTable("function", routines));
  return section("Functions", "The fewest digits that agree in any variable.", overview, ...details);
}

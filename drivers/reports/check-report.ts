import { REQUIRED_DIGITS, type DotProductResult } from "../../ad-transform/verify/dot-product.js";
import { TAYLOR_TOLERANCE, type TaylorResult, type TaylorRow } from "../../ad-transform/verify/taylor.js";
import { dotProductTable, ratioTable } from "../check/tables.js";
import { lineChart, type Chart } from "./chart.js";
import { figure, section, sideBySide, table } from "./elements.js";
import type { Html } from "./html.js";

export function dotProductSection(results: DotProductResult[]): Html {
  return section(
    "The adjoint against the tangent linear",
    "If the adjoint A is the transpose of the tangent linear L, the two products are equal but for rounding. " +
      `One variable is perturbed at a time, and ${REQUIRED_DIGITS} digits must agree.`,
    table(dotProductTable(results)),
  );
}

export function taylorSection(results: TaylorResult[]): Html {
  const curves = (label: string, valueOf: (row: TaylorRow) => number, limit?: Chart["limit"]): Html =>
    lineChart({
      x: { label: "size of the perturbation", log: true, reverse: true },
      y: { label, log: true },
      series: Object.fromEntries(results.map(({ name, rows }) => [name, rows.map((row) => [row.size, valueOf(row)])])),
      limit,
    });
  const ratio = curves("|ratio − 1|", (row) => Math.abs(row.ratio - 1), {
    value: TAYLOR_TOLERANCE,
    label: "must reach",
  });
  const remainder = curves("‖nonlinear − linear‖ / ‖linear‖", (row) => row.remainder);
  return section(
    "The linear change against the nonlinear change",
    "With right derivatives the curves fall tenfold for each tenfold smaller perturbation, until rounding takes " +
      "over. The table gives the ratio of the two changes' norms.",
    sideBySide(figure("Taylor ratio", ratio), figure("Taylor remainder", remainder)),
    table(ratioTable(results)),
  );
}

import type { DotProductResult } from "../../ad-transform/verify/dot-product.js";
import type { TaylorResult } from "../../ad-transform/verify/taylor.js";
import { dotProductSection, taylorSection } from "../reports/check-report.js";
import { html } from "../reports/html.js";
import { formatTable } from "../runs/progress.js";
import type { Outcome } from "../runs/run.js";
import { dotProductTable, ratioTable } from "./tables.js";

type Result = TaylorResult | DotProductResult;

/** Prints the tables of a check, and makes its summary, report and verdict. */
export function presentCheck(taylor: TaylorResult[], dotProduct: DotProductResult[] = []): Outcome {
  const hasDotProduct = dotProduct.length > 0;
  console.log(`\nTaylor test: nonlinear change / linear change\n${formatTable(ratioTable(taylor))}\n`);
  if (hasDotProduct) console.log(`Dot-product test\n${formatTable(dotProductTable(dotProduct))}\n`);

  const failures = [...failuresOf("Taylor", taylor), ...failuresOf("dot-product", dotProduct)];
  return {
    summary: {
      passed: failures.length === 0,
      tangent: digitsByName(taylor),
      adjoint: digitsByName(dotProduct),
      taylor: Object.fromEntries(taylor.map(({ name, rows }) => [name, rows])),
    },
    report: html`${hasDotProduct ? dotProductSection(dotProduct) : ""}${taylorSection(taylor)}`,
    failure: failures.join(" ") || undefined,
  };
}

function digitsByName(results: Result[]): Record<string, number> {
  return Object.fromEntries(results.map(({ name, digits }) => [name, digits]));
}

function failuresOf(test: string, results: Result[]): string[] {
  const names = results.filter(({ passed }) => !passed).map(({ name }) => name);
  return names.length > 0 ? [`The ${test} test failed for ${names.join(", ")}.`] : [];
}

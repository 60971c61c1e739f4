/** The checks' results as rows of cells, headings first, for the terminal and the report alike. */
import type { DotProductResult, Findings, TaylorResult, TaylorRow } from "../../../../ad-transform/verify/index.js";

const verdict = (passed: boolean): string => (passed ? "pass" : "FAIL");

/** Zero against zero has none. */
export const formatDigits = (digits: number): string => (Number.isNaN(digits) ? "none" : digits.toFixed(1));

function taylorTable(results: TaylorResult[], cell: (row: TaylorRow) => string): string[][] {
  return [
    ["size", ...results.map(({ name }) => name)],
    ...results[0].rows.map(({ size }, row) => [size.toExponential(0), ...results.map(({ rows }) => cell(rows[row]))]),
  ];
}

export function ratioTable(results: TaylorResult[]): string[][] {
  return [
    ...taylorTable(results, ({ ratio }) => ratio.toFixed(10)),
    ["digits", ...results.map(({ digits }) => formatDigits(digits))],
    ...(results.some(({ centred }) => centred)
      ? [["by", ...results.map(({ centred }) => (centred ? "centred" : "one-sided"))]]
      : []),
    ["", ...results.map((result) => ("verdict" in result ? String(result.verdict) : verdict(result.passed)))],
  ];
}

/** The variables that passed by centred differences, if any did. */
export function centredTable(results: TaylorResult[]): string[][] | undefined {
  const rows = results.flatMap(({ name, centred, digits }) => {
    if (!centred) return [];
    const { direction, size, ratio, remainder } = centred;
    const figures = [size.toExponential(0), ratio.toFixed(10), remainder.toExponential(1), formatDigits(digits)];
    return [[name, String(direction), ...figures]];
  });
  return rows.length > 0 ? [["centred", "direction", "size", "ratio", "remainder", "digits"], ...rows] : undefined;
}

export function dotProductTable(results: DotProductResult[]): string[][] {
  return [
    ["perturbed", "<L dx, dy>", "<dx, A dy>", "digits", ""],
    ...results
      .filter(({ digits }) => !Number.isNaN(digits))
      .map(({ name, tangentProduct, adjointProduct, digits, passed }) => [
        name,
        tangentProduct.toExponential(15),
        adjointProduct.toExponential(15),
        formatDigits(digits),
        verdict(passed),
      ]),
  ];
}

/** Of those that have any. */
export const fewestDigits = (results: readonly { digits: number }[]): number =>
  results.reduce((least, { digits }) => (digits < least || Number.isNaN(least) ? digits : least), NaN);

export function overviewTable(heading: string, checks: (Findings & { name: string })[]): string[][] {
  const rows = checks.map(({ name, taylor, dotProduct, verdict }) => [
    name,
    ...[taylor, dotProduct].map(fewestDigits).map(formatDigits),
    verdict,
  ]);
  return [[heading, "Taylor digits", "dot-product digits", "verdict"], ...rows];
}

/** Leaves out the inputs on which nothing depends. */
export function inputTable(inputs: Findings["inputs"]): string[][] {
  const rows = inputs.filter(({ digits, passed }) => !passed || !Number.isNaN(digits));
  return [
    ["perturbed", "digits", ""],
    ...rows.map(({ name, digits, verdict }) => [name, formatDigits(digits), verdict]),
  ];
}

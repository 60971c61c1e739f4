/** The checks' results as rows of cells, headings first, for the terminal and the report alike. */
import type {
  DotProductResult,
  TaylorResult,
  TaylorRow,
  TestedRoutine,
} from "../../../../ad-transform/verify/index.js";

const verdict = (passed: boolean): string => (passed ? "pass" : "FAIL");

function taylorTable(results: TaylorResult[], cell: (row: TaylorRow) => string): string[][] {
  return [
    ["size", ...results.map(({ name }) => name)],
    ...results[0].rows.map(({ size }, row) => [size.toExponential(0), ...results.map(({ rows }) => cell(rows[row]))]),
  ];
}

export function ratioTable(results: TaylorResult[]): string[][] {
  return [
    ...taylorTable(results, ({ ratio }) => ratio.toFixed(10)),
    ["digits", ...results.map(({ digits }) => digits.toFixed(1))],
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
    const figures = [size.toExponential(0), ratio.toFixed(10), remainder.toExponential(1), digits.toFixed(1)];
    return [[name, String(direction), ...figures]];
  });
  return rows.length > 0 ? [["centred", "direction", "size", "ratio", "remainder", "digits"], ...rows] : undefined;
}

export function dotProductTable(results: DotProductResult[]): string[][] {
  return [
    ["perturbed", "<L dx, dy>", "<dx, A dy>", "digits", ""],
    ...results.map(({ name, tangentProduct, adjointProduct, digits, passed }) => [
      name,
      tangentProduct.toExponential(15),
      adjointProduct.toExponential(15),
      digits.toFixed(1),
      verdict(passed),
    ]),
  ];
}

const fewestDigits = (results: { digits: number }[]): string =>
  Math.min(...results.map(({ digits }) => digits)).toFixed(1);

export function routineTable(routines: TestedRoutine[]): string[][] {
  const rows = routines.map((each) => [each.name, ...[each.taylor, each.dotProduct].map(fewestDigits), each.verdict]);
  return [["function", "Taylor digits", "dot-product digits", "verdict"], ...rows];
}

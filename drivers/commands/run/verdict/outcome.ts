import {
  describeSite,
  type DotProductResult,
  type Findings,
  type TaylorResult,
  type TestedRoutine,
  type Verification,
} from "../../../../ad-transform/verify/index.js";
import { html } from "../../../reports/html.js";
import type { Outcome } from "../command-run.js";
import { formatTable } from "../terminal.js";
import { remarksOn } from "./remarks.js";
import { dotProductSection, inputSection, remarksSection, routinesSection, taylorSection } from "./report.js";
import { centredTable, dotProductTable, inputTable, overviewTable, ratioTable } from "./tables.js";

const MOST_NAMED = 12;

type Result = Pick<TaylorResult, "name" | "digits" | "passed">;

/** Prints the tables of a check, and makes its summary, report and verdict. */
export function presentCheck(taylor: TaylorResult[], dotProduct: DotProductResult[] = []): Outcome {
  const hasDotProduct = dotProduct.length > 0;
  console.log(`\nTaylor test: nonlinear change / linear change\n${formatTable(ratioTable(taylor))}\n`);
  const centred = centredTable(taylor);
  if (centred)
    console.log(`Centred differences, where one-sided ones met rounding too soon\n${formatTable(centred)}\n`);
  if (hasDotProduct) console.log(`Dot-product test\n${formatTable(dotProductTable(dotProduct))}\n`);

  const failures = [...failuresOf("Taylor", taylor), ...failuresOf("dot-product", dotProduct)];
  return {
    summary: {
      passed: failures.length === 0,
      tangent: digitsByName(taylor),
      adjoint: digitsByName(dotProduct),
      taylor: Object.fromEntries(taylor.map(({ name, rows }) => [name, rows])),
      centred: centredByName(taylor),
    },
    report: html`${hasDotProduct ? dotProductSection(dotProduct) : ""}${taylorSection(taylor)}`,
    failure: failures.join(" ") || undefined,
  };
}

/** The same, with the reasons for what did not simply pass. */
export function presentFindings(findings: Findings): Outcome {
  const { summary, report } = presentCheck(findings.taylor, findings.dotProduct);
  console.log(`Taylor test of each input alone\n${formatTable(inputTable(findings.inputs))}\n`);
  const remarks = remarksOn(findings);
  for (const remark of remarks) console.log(`${remark}\n`);
  return {
    summary: { ...summary, passed: findings.passed, unperturbed: findings.unperturbed, ...reasonsOf(findings) },
    report: html`${remarksSection(remarks)}${report}${inputSection(findings.inputs)}`,
    failure: failureOf(findings),
  };
}

export function presentVerification(verification: Verification): Outcome {
  const { passed, backend, untested } = verification;
  const tested = withDistinctNames(verification.tested);
  const remarks = [
    ...untested.map(({ name, site, reason }) => `${name} (${describeSite(site)}) was not tested: ${reason}.`),
    ...tested.flatMap((routine) => remarksOn(routine).map((remark) => `${routine.name}: ${remark}`)),
  ];
  if (tested.length > 0) console.log(`\n${formatTable(overviewTable("function", tested))}\n`);
  for (const remark of remarks) console.log(`${remark}\n`);

  const digits = (test: "taylor" | "dotProduct"): Record<string, number> =>
    Object.fromEntries(
      tested.flatMap((routine) => routine[test].map(({ name, digits }) => [`${routine.name}.${name}`, digits])),
    );
  const innermost = tested.filter((routine) => routine.innermost);
  const failures = [
    ...innermost.map(
      ({ name, site, verdict }) =>
        `The innermost function that fails is ${name} (${describeSite(site)}), with the verdict "${verdict}".`,
    ),
    ...untested.filter(({ fails }) => fails).map(({ name, reason }) => `${name} could not be run: ${reason}.`),
  ];
  return {
    summary: {
      passed,
      backend,
      tangent: digits("taylor"),
      adjoint: digits("dotProduct"),
      innermost: innermost.map(({ name }) => name),
      functions: Object.fromEntries(
        tested.map((routine) => [
          routine.name,
          { site: describeSite(routine.site), centred: centredByName(routine.taylor), ...reasonsOf(routine) },
        ]),
      ),
      untested: untested.map(({ name, site, reason }) => ({ name, site: describeSite(site), reason })),
    },
    report: html`${remarksSection(remarks)}${routinesSection(tested)}`,
    failure: passed ? undefined : failures.join("\n") || "No function has a derivative to test.",
  };
}

/** Namesakes go by `file:line:column:name`. */
function withDistinctNames(routines: TestedRoutine[]): TestedRoutine[] {
  return routines.map((routine) => {
    const hasNamesake = routines.some((other) => other !== routine && other.name === routine.name);
    return hasNamesake ? { ...routine, name: `${describeSite(routine.site)}:${routine.name}` } : routine;
  });
}

export function failureOf({ passed, verdict, taylor, inputs, dotProduct, causes }: Findings): string | undefined {
  if (passed) return undefined;
  const wrongInputs = inputs.filter((input) => !input.passed).map(({ name }) => name);
  if (wrongInputs.length > MOST_NAMED) wrongInputs.splice(MOST_NAMED, Infinity, "and others");
  const places = causes.map(({ site }) => describeSite(site));
  return [
    ...failuresOf("Taylor", taylor),
    ...(wrongInputs.length > 0 ? [`The tangent differs with respect to ${wrongInputs.join(", ")}.`] : []),
    ...failuresOf("dot-product", dotProduct),
    `The verdict is "${verdict}"${places.length > 0 ? `, because of ${[...new Set(places)].join(" and ")}` : ""}.`,
  ].join(" ");
}

export function reasonsOf({ verdict, inputs, flips, causes }: Findings): object {
  const placed = (items: Findings["flips" | "causes"]): object[] =>
    items.map((item) => ({ ...item, site: describeSite(item.site), text: item.site.text.trim() }));
  return { verdict, inputs: digitsByName(inputs), flips: placed(flips), causes: placed(causes) };
}

function digitsByName(results: Result[]): Record<string, number> {
  return Object.fromEntries(results.map(({ name, digits }) => [name, digits]));
}

function centredByName(results: TaylorResult[]): object {
  return Object.fromEntries(results.flatMap(({ name, centred }) => (centred ? [[name, centred]] : [])));
}

function failuresOf(test: string, results: Result[]): string[] {
  const names = results.filter(({ passed }) => !passed).map(({ name }) => name);
  return names.length > 0 ? [`The ${test} test failed for ${names.join(", ")}.`] : [];
}

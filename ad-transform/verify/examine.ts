/** Runs the tests on a function and, where one fails, finds out why. */
import { dotProductTest, type DotProductOptions } from "./dot-product.js";
import { judged, passes, worstOf, type Findings } from "./findings.js";
import { testInputs } from "./inputs.js";
import type { Inquiry, Source } from "./inquiry.js";
import { settledRows } from "./staircase.js";
import type { Subject } from "./subject.js";
import { taylorTest, unperturbedValues } from "./taylor.js";

const allPassed = (results: readonly { passed: boolean }[]): boolean => results.every(({ passed }) => passed);

/** With `together`, the inputs are tested one by one only if the dot product of them all fails. */
function testEachInput(subject: Subject, { together }: DotProductOptions): ReturnType<typeof testInputs> {
  // The adjoint may take another way when it is asked for all inputs at once.
  const ofAll = dotProductTest(subject, { together: true });
  if (together && allPassed(ofAll)) return { taylor: [], dotProduct: ofAll };
  const { taylor, dotProduct } = testInputs(subject);
  return { taylor, dotProduct: allPassed(ofAll) || !allPassed(dotProduct) ? dotProduct : [...dotProduct, ...ofAll] };
}

/** The source is asked for, and the compiler loaded, only if a test fails. */
export async function examine(
  subject: Subject,
  source: () => Source | Promise<Source>,
  options: DotProductOptions = {},
): Promise<Findings> {
  let inquiry: Inquiry | undefined;
  const inquire = async (): Promise<Inquiry> =>
    (inquiry ??= new (await import("./inquiry.js")).Inquiry(await source()));

  async function judge(tested: Subject): Promise<Pick<Findings, "taylor" | "flips">> {
    const plain = taylorTest(tested);
    const settled = settledRows(tested, plain);
    if (!allPassed(plain) || settled.size > 0) return (await inquire()).judge(tested, plain, settled);
    return { taylor: plain.map((result) => judged(result, "pass")), flips: [] };
  }

  const { taylor, flips } = await judge(subject);
  const { taylor: alone, dotProduct } = testEachInput(subject, options);
  const ofOutputs = worstOf(taylor.map(({ verdict }) => verdict));
  const inputs: Findings["inputs"] = [];
  for (const [n, result] of alone.entries()) {
    // What spoils the test of all inputs spoils many a single one, and has been looked into.
    const isExplained = !passes(ofOutputs) || subject.inputs.length === 1;
    const outputs = result.passed || isExplained ? undefined : await judge({ ...subject, inputs: [subject.inputs[n]] });
    const verdict = outputs ? worstOf(outputs.taylor.map((each) => each.verdict)) : result.passed ? "pass" : ofOutputs;
    inputs.push({ ...result, verdict, passed: passes(verdict) });
  }
  if (!allPassed(dotProduct)) await (await inquire()).blameAdjoint(subject, dotProduct);

  const verdict = allPassed(dotProduct) ? worstOf([ofOutputs, ...inputs.map((input) => input.verdict)]) : "wrong";
  const [unperturbed, causes] = [unperturbedValues(subject), [...(inquiry?.causes.values() ?? [])]];
  return { passed: passes(verdict), verdict, taylor, inputs, dotProduct, unperturbed, flips, causes };
}

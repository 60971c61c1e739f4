/** Runs both tests on a function and, where one fails, finds out why. */
import { dotProductTest, type DotProductOptions } from "./dot-product.js";
import { judged, passes, VERDICTS, type Findings } from "./findings.js";
import type { Source } from "./inquiry.js";
import type { Subject } from "./subject.js";
import { taylorTest, unperturbedValues } from "./taylor.js";

const allPassed = (results: readonly { passed: boolean }[]): boolean => results.every(({ passed }) => passed);

/** The source is asked for, and the compiler loaded, only if a test fails. */
export async function examine(
  subject: Subject,
  source: () => Source | Promise<Source>,
  options: DotProductOptions = {},
): Promise<Findings> {
  const plain = taylorTest(subject);
  const unperturbed = unperturbedValues(subject);
  let dotProduct = dotProductTest(subject, options);
  if (options.together && !allPassed(dotProduct)) dotProduct = [...dotProduct, ...dotProductTest(subject)];
  if (allPassed(plain) && allPassed(dotProduct)) {
    const taylor = plain.map((result) => judged(result, "pass"));
    return { passed: true, verdict: "pass", taylor, dotProduct, unperturbed, flips: [], causes: [] };
  }
  const { Inquiry } = await import("./inquiry.js");
  const inquiry = new Inquiry(subject, await source());
  const { taylor, flips } = allPassed(plain)
    ? { taylor: plain.map((result) => judged(result, "pass")), flips: [] }
    : await inquiry.judge(plain);
  const causes = [...inquiry.causes.values()];
  if (!allPassed(dotProduct)) {
    await inquiry.blameRules("adjoint", (variant) => allPassed(dotProductTest(variant, options)));
    causes.push(...[...inquiry.causes.values()].filter(({ kind }) => kind === "adjoint"));
  }
  const worst = VERDICTS.findLast((each) => taylor.some(({ verdict }) => verdict === each))!;
  const verdict = allPassed(dotProduct) ? worst : "wrong";
  return { passed: passes(verdict), verdict, taylor, dotProduct, unperturbed, flips, causes };
}

/** The impacts of an analysis's observations: as a file, a summary and a report. */
import { observationImpacts, type Verification } from "../../assimilation/impact/observation-impact.js";
import { totalsBy } from "../../assimilation/impact/totals.js";
import { cellsOf, csvText, HEADINGS } from "../../assimilation/observations/files/write-csv.js";
import type { Analysis } from "../../assimilation/pose.js";
import { writeFileAtomically } from "../../common/files/atomic-file.js";
import { progress } from "../../common/progress.js";
import type { Html } from "../../reports/html.js";
import { impactReport } from "../../reports/sections/impact.js";
import { outlineOf } from "../../simulation/responses/energy-region.js";
import type { Run } from "../../simulation/run.js";
import type { OutputFolder } from "./output-folder.js";
import { formatTable } from "./terminal.js";

export const IMPACT_FILE = "impact.csv";
const VERSION = 1;
/** A sum further than this share from the real change gets a warning. */
const AGREEMENT = 0.2;

export function assessImpact(
  run: Run,
  analysis: Analysis,
  verification: Verification,
  folder: OutputFolder,
): { summary: object; report: Html; text: string } {
  const { accepted, background } = analysis.reports!.screening;
  const { impacts, sensitivities, balance } = observationImpacts(run, analysis, verification);
  const lines = accepted.map((observation, n) => {
    return [...cellsOf(observation), observation.value - background[n], sensitivities[n], impacts[n], VERSION];
  });
  const headings = [...HEADINGS, "omb", "sensitivity", "impact", "version"];
  writeFileAtomically(folder.file(IMPACT_FILE), csvText([headings, ...lines]));

  const { actual, summed } = balance;
  const warning =
    Math.abs(summed - actual) > AGREEMENT * Math.abs(actual)
      ? `The impacts' sum is over ${100 * AGREEMENT} % from the real change. The minimisation may have stopped early ` +
        "(raise ITREND), or the forecast is too far from linear (verify earlier, or set ICUPA = 1)."
      : undefined;
  if (warning) progress(warning);

  const rows = accepted.map((observation, n) => ({ observation, impact: impacts[n] }));
  const [byKind, byPlatform] = [totalsBy(rows, ({ kind }) => kind), totalsBy(rows, ({ platform }) => platform)];
  const cells = Object.entries(byKind).map(([kind, { count, impact }]) => [kind, `${count}`, impact.toPrecision(3)]);
  const target = outlineOf(verification.region, "target");
  return {
    summary: { ...balance, warning, byKind, byPlatform },
    report: impactReport(run.weatherCase.domain, { rows, balance, target, warning }),
    text:
      `${formatTable([["kind", "count", "impact, J/kg"], ...cells])}\n` +
      `The impacts sum to ${summed.toPrecision(4)} J/kg; the error's energy changed by ${actual.toPrecision(4)} J/kg.`,
  };
}

/** `mm5ad check --schemes`: the derivatives of every scheme, and a list of the code that no check has reached. */
import { describeSite, type Findings, type Path } from "../../../ad-transform/verify/index.js";
import { RunError } from "../../common/errors.js";
import { groupBy } from "../../common/group-by.js";
import { progress } from "../../common/progress.js";
import { section, table } from "../../reports/elements.js";
import { html } from "../../reports/html.js";
import { loadGenerated, type Generated } from "../../simulation/kernels.js";
import type { Outcome } from "../run/command-run.js";
import { publishReport, recordRun, REPORT } from "../run/recorded-run.js";
import { presentFindings } from "../run/verdict/outcome.js";
import { fewestDigits, formatDigits } from "../run/verdict/tables.js";
import { examineModel, modelSource, type CheckOptions } from "./check.js";
import { nameOf, type Configuration } from "./configurations.js";
import { Memory } from "./memory.js";
import { fileOf, survey, type Survey } from "./survey.js";
import { trialOf, type Trial } from "./trial.js";

interface Pass {
  settings: Configuration;
  taylorDigits: number;
  dotProductDigits: number;
}

export async function checkSchemes({ out, overwrite, simplified, backend }: CheckOptions): Promise<void> {
  if (simplified) await (await modelSource()).requireModelRules(simplified);
  const generated = await loadGenerated({ backend });
  const summary = { backend: generated.backend, settings: { schemes: true, simplified } };
  const writes = (name: string): boolean => name === REPORT;
  const failure = await recordRun({ command: "check", out, overwrite, writes, summary }, async (folder) => {
    const { summary: results, report: body, failure } = await checkEach(generated, simplified);
    const heading = { title: "Check of every scheme", subtitle: `a small storm, ${generated.backend} back end` };
    publishReport(folder, { ...heading, failure, settings: summary.settings, body }, results);
    return failure;
  });
  if (failure) throw new RunError(failure);
}

/** Stops at the first configuration that fails. */
async function checkEach(generated: Generated, simplified?: string[]): Promise<Outcome> {
  progress("Finding the configurations of the switches that reach every scheme");
  const memory = new Memory();
  const surveyed = await survey(memory);
  const passes: Pass[] = [];
  let rechecked = 0;
  for (const { configuration, idle } of surveyed.chosen) {
    const key = `${nameOf(configuration)} passes on ${generated.backend}, but for ${simplified}`;
    let pass = memory.recall<Pass>(key);
    if (!pass) {
      progress(`Checking ${nameOf(configuration)}`);
      const trial = trialOf(configuration, generated);
      const findings = await examineModel(trial.run, trial.steps, simplified);
      if (!findings.passed) return presentFailure(configuration, trial, findings);
      const [taylorDigits, dotProductDigits] = [findings.taylor, findings.dotProduct].map(fewestDigits);
      pass = memory.remember(key, { settings: configuration, taylorDigits, dotProductDigits }, idle);
      rechecked++;
    }
    passes.push(pass);
  }
  return presentPasses(passes, rechecked, surveyed);
}

async function presentFailure(
  configuration: Configuration,
  { run, steps }: Trial,
  findings: Findings,
): Promise<Outcome> {
  const { summary, report, failure } = presentFindings(findings);
  const isUnplaced = findings.causes.length === 0 && findings.dotProduct.some(({ passed }) => !passed);
  const innermost = isUnplaced && (await (await modelSource()).innermostFailure(run, steps));
  const place = innermost
    ? ` The innermost function that fails is ${innermost.name} (${describeSite(innermost.site)}).`
    : "";
  return {
    summary: { ...summary, configuration },
    report,
    failure: `With ${nameOf(configuration)}: ${failure}${place}`,
  };
}

const faultOf = ({ routine, outcome }: Path): string =>
  outcome === undefined ? `${routine} is never called` : `never ${outcome}`;

function presentPasses(passes: Pass[], rechecked: number, { paths, missed }: Survey): Outcome {
  // The branches of a routine that is never called go without saying.
  const uncalled = new Set(missed.flatMap((path) => (path.outcome === undefined ? [fileOf(path) + path.routine] : [])));
  const unreached = missed
    .filter((path) => path.outcome === undefined || !uncalled.has(fileOf(path) + path.routine))
    .sort((a, b) => fileOf(a).localeCompare(fileOf(b)) || a.site.line - b.site.line);

  console.log("No check reaches these routines and branches, by line:");
  for (const [file, some] of groupBy(unreached, fileOf)) {
    const isIdle = paths.every((path) => fileOf(path) !== file || missed.includes(path));
    const findings = new Set(some.map((path) => `${path.site.line} ${faultOf(path)}`));
    console.log(`  ${file}: ${isIdle ? "all of it" : [...findings].join(", ")}`);
  }
  const known =
    rechecked < passes.length ? ` No edit has affected ${passes.length - rechecked} of them since they last did.` : "";
  console.log(`All ${passes.length} configurations pass.${known}`);

  const digits = passes.map(({ settings, taylorDigits, dotProductDigits }) => [
    ...[taylorDigits, dotProductDigits].map(formatDigits),
    nameOf(settings),
  ]);
  const quoted = unreached.map((path) => [`${fileOf(path)}:${path.site.line}`, faultOf(path), path.site.text.trim()]);
  return {
    summary: {
      passed: true,
      configurations: passes,
      rechecked,
      paths: { all: paths.length, reached: paths.length - missed.length },
      unreached: unreached.map((path) => ({ ...path, site: describeSite(path.site), text: path.site.text.trim() })),
    },
    report: html`${section(
      "Configurations",
      "The fewest digits that agree in any variable. Switches that are not named have their defaults.",
      table([["Taylor digits", "dot-product digits", "configuration"], ...digits], "text"),
    )}${section("Not reached", "No check says anything of this code's derivatives.", table([["place", "finding", "source"], ...quoted], "text"))}`,
  };
}

/** The derivatives of every scheme, and a list of the code that no check has reached. */
import { Locator, type Routine } from "../../ad-transform/compiler.js";
import { describeSite, type Findings, type Path } from "../../ad-transform/verify/index.js";
import { RunError } from "../../drivers/common/errors.js";
import { groupBy } from "../../drivers/common/group-by.js";
import { progress } from "../../drivers/common/progress.js";
import { section, table } from "../../drivers/reports/elements.js";
import { html } from "../../drivers/reports/html.js";
import { loadGenerated, type Generated } from "../../drivers/simulation/kernels.js";
import type { Outcome } from "../../drivers/commands/run/command-run.js";
import { publishReport, recordRun, REPORT } from "../../drivers/commands/run/recorded-run.js";
import { presentFindings } from "../../drivers/commands/run/verdict/outcome.js";
import { fewestDigits, formatDigits } from "../../drivers/commands/run/verdict/tables.js";
import { examineModel, type CheckOptions } from "../../drivers/commands/check/check.js";
import { modelEntries, sampleRun } from "../../drivers/commands/check/model-source.js";
import type { Run } from "../../drivers/simulation/run.js";
import { nameOf, type Configuration } from "./configurations.js";
import { Memory } from "./memory.js";
import { fileOf, survey, type Survey } from "./survey.js";
import { trialOf, type Trial } from "./trial.js";

const OUT = "out/build-schemes";

interface Pass {
  settings: Configuration;
  taylorDigits: number;
  dotProductDigits: number;
}

export async function checkSchemes({
  simplified,
  backend,
}: Pick<CheckOptions, "simplified" | "backend">): Promise<void> {
  const generated = await loadGenerated({ backend });
  const summary = { backend: generated.backend, settings: { simplified } };
  const writes = (name: string): boolean => name === REPORT;
  const failure = await recordRun({ command: "check", out: OUT, overwrite: true, writes, summary }, async (folder) => {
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

/** The routine whose tangent and adjoint disagree in this run, though those of all that it calls agree. */
async function innermostFailure(run: Run, steps: number): Promise<Routine | undefined> {
  const locator = await Locator.of(modelEntries());
  return locator.innermostIn(sampleRun(run, steps, locator.capture));
}

async function presentFailure(
  configuration: Configuration,
  { run, steps }: Trial,
  findings: Findings,
): Promise<Outcome> {
  const { summary, report, failure } = presentFindings(findings);
  const isUnplaced = findings.causes.length === 0 && findings.dotProduct.some(({ passed }) => !passed);
  const innermost = isUnplaced && (await innermostFailure(run, steps));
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
  const called = new Set(paths.flatMap((path) => (missed.includes(path) ? [] : [path.routine])));
  const unreached = missed
    .filter((path) => path.outcome === undefined || called.has(path.routine))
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

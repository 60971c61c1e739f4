/** What an analysis has achieved, for the summary and the report. */
import { rms } from "../../algebra/arrays.js";
import type { Vector } from "../../algebra/vector.js";
import { estimatesOf, type Estimate } from "../../assimilation/control/estimation.js";
import { OBSERVATIONS, type Gridded } from "../../assimilation/cost/gridded-term.js";
import type { ReportsTerm } from "../../assimilation/cost/reports-term.js";
import type { Minimisation } from "../../assimilation/minimisation.js";
import type { Feedback } from "../../assimilation/observations/feedback/feedback.js";
import { departuresByKind } from "../../assimilation/observations/feedback/statistics.js";
import { screeningSummary } from "../../assimilation/observations/quality/screening.js";
import type { Assimilation, Request } from "../../assimilation/pose.js";
import type { Snapshot } from "../../cases/output.js";
import { progress } from "../../common/progress.js";
import { html } from "../../reports/html.js";
import { observationSection } from "../../reports/sections/observation.js";
import { boundaryOnGrid } from "../../simulation/frames.js";
import type { Run } from "../../simulation/run.js";
import { sampleFields } from "../../simulation/sampler.js";
import type { Part } from "../../simulation/vectors.js";
import type { Outcome } from "../run/command-run.js";
import { assimilationReport } from "./fields-page.js";
import { estimationSection } from "./path-sections.js";
import { analysisReport, type AnalysisResults } from "./reports-page.js";

export interface Conclusion extends Outcome {
  results: AnalysisResults;
  estimates: Estimate[];
  /** If it was of reports from files. */
  feedback?: Feedback;
}

type Fit = Pick<Conclusion, "summary" | "report" | "results" | "feedback">;

export function conclude(
  run: Run,
  request: Request,
  assimilation: Assimilation,
  minimisation: Minimisation,
  truth?: Run,
): Conclusion {
  const { problem, gridded, reports } = assimilation;
  const { control, iterations, present } = minimisation;
  const onGrid = gridded && fitToFields(run, request.gridded!, assimilation, minimisation, truth !== undefined);
  const fit = reports && !truth ? fitToReports(run, reports, minimisation) : onGrid!;

  const estimates = estimatesOf(run.settings, problem.background, control, truth?.model.control);
  for (const { name } of estimates) {
    const [slope] = present.evaluation.controlGradient.values(name);
    if (slope === 0) progress(`The observations do not depend on ${name}. Is its scheme in use?`);
  }
  const path = iterations.map(({ parameters }) => parameters!);
  const departures = fit.feedback ? observationSection(run.model.domain, fit.feedback) : "";
  return {
    ...fit,
    estimates,
    summary: { ...onGrid?.summary, ...fit.summary, ...(estimates.length > 0 && { parameters: estimates }) },
    report: html`${fit.report}${estimationSection(estimates, path)}${departures}`,
  };
}

function fitToReports({ model, weatherCase }: Run, reports: ReportsTerm, minimisation: Minimisation): Fit {
  const { control, iterations, problem } = minimisation;
  const { screening } = reports;
  const feedback = reports.feedback(control);
  const misfitOf = (run: "background" | "analysis"): number =>
    rms(Float64Array.from(screening.accepted, ({ value, error }, i) => (value - feedback[i][run]!) / error));
  const misfit = { background: misfitOf("background"), analysis: misfitOf("analysis") };
  const results = { start: weatherCase.start, iterations, observations: screeningSummary(screening), misfit };
  const report = analysisReport(model.domain, model.fieldLayout, results, control.minus(problem.background));
  return { summary: { misfit, departures: departuresByKind(feedback) }, report, results, feedback };
}

/** A twin experiment's fields include the true initial state, whether or not that is observed. */
function fitToFields(
  run: Run,
  { fields }: Gridded,
  { gridded, steps }: Assimilation,
  minimisation: Minimisation,
  isTwin: boolean,
): Fit {
  const { model, weatherCase } = run;
  const { control, iterations, problem } = minimisation;
  const errorsOf = (start: Vector): Snapshot[] =>
    [...sampleFields(model, start, [...fields.keys()])].map(([time, forecast]) => ({
      seconds: time * model.timeStep,
      fields: forecast.minus(fields.get(time)!).fields(),
    }));
  const errors = { guess: errorsOf(problem.background), analysis: errorsOf(control) };
  const rmsError = {
    guess: { ...rmsOf(errors.guess[0]), ...tendencyErrors(run, steps, problem.background) },
    analysis: { ...rmsOf(errors.analysis[0]), ...tendencyErrors(run, steps, control) },
  };
  const rmsDeparture = errors.guess.map((before, n) => ({
    minutes: before.seconds / 60,
    guess: rmsOf(before),
    analysis: rmsOf(errors.analysis[n]),
  }));

  const { count } = gridded!;
  const [background, analysis] = [iterations[0], iterations.at(-1)!].map(({ terms }) =>
    Math.sqrt((2 * terms[OBSERVATIONS]) / count),
  );
  const observations = { read: count, accepted: count };
  return {
    summary: { ...(isTwin && { rmsError }), rmsDeparture },
    report: assimilationReport(model.domain, iterations, errors, isTwin ? "truth" : "observations"),
    results: { start: weatherCase.start, iterations, observations, misfit: { background, analysis } },
  };
}

/** By variable, leaving out those that the observations lack. */
function rmsOf({ fields }: Snapshot): Record<string, number> {
  const values = Object.entries(fields).map(([name, { data }]) => [name, rms(data)] as const);
  return Object.fromEntries(values.filter(([, value]) => !Number.isNaN(value)));
}

/** The rms errors of adjusted tendencies on the outermost ring, over the intervals that the window reaches. */
function tendencyErrors({ model, settings, weatherCase }: Run, steps: number, control: Vector): object {
  const errors = control.minus(model.control);
  const intervals = weatherCase.boundaries.filter(({ start }) => start < steps * model.timeStep).length;
  const parts = settings.ADJUST_BDY ? model.controlLayout.ofKind("boundary") : [];
  const onEdge = (part: Part): Float64Array => {
    const { data, shape, stride } = boundaryOnGrid(model.domain, part, errors);
    const [ny, nx] = shape.slice(-2);
    const isEdge = (at: number): boolean => (Math.floor(at / nx) % ny) % (ny - 1) === 0 || (at % nx) % (nx - 1) === 0;
    return data.subarray(0, intervals * stride[0]).filter((_, at) => isEdge(at));
  };
  return Object.fromEntries(parts.map((part) => [part.name, rms(onEdge(part))]));
}

/** `mm5ad sensitivity`: one forward run, one adjoint run, and the gradient of a response. */
import type { Vector } from "../../algebra/vector.js";
import { formatDuration } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { readFieldsAt } from "../../formats/stored-fields.js";
import { writeControlFile } from "../../simulation/control-file.js";
import { evaluateTerm, Sum, termAt } from "../../simulation/cost-term.js";
import { FORECAST_SETTINGS, openRun, type Run } from "../../simulation/run.js";
import type { FieldSeries } from "../../simulation/sampler.js";
import { runCommand, type CommandOptions, type Outcome } from "../run/command-run.js";
import { startingControl } from "../run/starting-control.js";
import { boundariesOf, formatPeaks, parametersOf, peaksOf } from "./findings.js";
import { History } from "./history.js";
import { sensitivityReport } from "./report.js";
import { termsOf, type Term, type TermOptions } from "./terms.js";
import { failureOf, formatVerification, verifyGradient, type Sensitivity, type Verification } from "./verification.js";

const GRADIENT = "gradient.nc";
/** The window of NCAR's sensitivity deck, in minutes. */
const DEFAULT_TIMAX = 720;

export interface SensitivityOptions extends CommandOptions, TermOptions {
  against?: string;
  initial?: string;
  verify?: boolean;
}

export async function sensitivity(options: SensitivityOptions): Promise<void> {
  const run = await openRun(options, { TIMAX: DEFAULT_TIMAX }, FORECAST_SETTINGS);
  if (run.settings.IFREST) {
    throw new InputError("IFREST = T is for forecasts: the adjoint goes back to the start. Use --set IFREST=F.");
  }
  const { model } = run;
  const terms = await termsOf(run, options);
  const references = await referencesOf(run, terms, options.against);
  const { control, file } = await startingControl(run, options.initial);

  const steps = Math.max(...terms.flatMap(({ samples }) => samples.map(({ time }) => time)));
  const history = new History(model, steps);
  const sumOf = ({ name, samples, at }: Term): Sum =>
    new Sum(
      name,
      samples.map(({ time, sign }) => termAt(name, model, time, at(time, references.get(time)), sign)),
    );
  const response = new Sum(terms.map(({ name }) => name).join(" + "), terms.map(sumOf), {
    ...options,
    listeners: history,
  });
  const units = terms.every((term) => term.units === terms[0].units) ? (terms[0].units ?? "1") : "1";
  const storage = response.run!.window.reserve();

  await runCommand(run, {
    command: "sensitivity",
    title: "Sensitivity",
    files: /^gradient\.nc$/,
    async perform(folder) {
      folder.summarise({ initial: file, against: options.against, steps, storage });
      progress(`Forward and adjoint runs of ${formatDuration(steps * model.timeStep)}`);
      const found = sensitivityOf(response, control);
      await writeControlFile(folder.file(GRADIENT), run, found.gradient, {
        title: "MM5 adjoint sensitivity",
        attributes: { response: found.value, response_units: units },
        gradientOf: { name: response.name, units },
        boundaries: true,
        parameters: true,
      });
      const exhaustive = run.settings.IFVERIGR === 1;
      const verification =
        options.verify || exhaustive ? verifyGradient(model, response, found, exhaustive) : undefined;
      return present(run, { name: response.name, units, terms }, found, history, verification);
    },
  }).finally(() => response.close());
}

/** The fields of `--against`, at the times at which a term compares with them. */
async function referencesOf({ model, weatherCase }: Run, terms: Term[], against?: string): Promise<FieldSeries> {
  const comparing = terms.filter(({ referenceFields }) => referenceFields.length > 0);
  if (against === undefined) {
    if (comparing.length === 0) return new Map();
    throw new InputError(
      `The response (${comparing[0].name}) compares with other fields: name their file with --against.`,
    );
  }
  if (comparing.length === 0) {
    throw new InputError("--against is for ENERGY, or for a function of your own with the parameter reference.");
  }
  const times = [...new Set(comparing.flatMap(({ samples }) => samples.map(({ time }) => time)))];
  const needed = comparing.flatMap(({ referenceFields }) => referenceFields);
  const seconds = times.map((time) => time * model.timeStep);
  const vectors = await readFieldsAt(against, weatherCase, model.fieldLayout, seconds, needed);
  return new Map(times.map((time, n) => [time, vectors[n]]));
}

/** Each term of the response is itself the sum of its samples. */
function sensitivityOf(response: Sum, control: Vector): Sensitivity {
  const { values, value, gradient } = evaluateTerm(response, control);
  response.close();
  if (!Number.isFinite(value)) throw new RunError(`The response is ${value}.`);
  if (!gradient.isFinite()) throw new RunError("The gradient is not finite. Try an earlier time.");
  const samples = response.each(values, (term, own) =>
    (term as Sum).each(own, (sample, fields) => sample.value(fields)),
  );
  const total = (numbers: number[]): number => numbers.reduce((sum, number) => sum + number);
  return { control, gradient, value, terms: samples.map(total), magnitude: total(samples.flat().map(Math.abs)) };
}

function present(
  run: Run,
  { name, units, terms }: { name: string; units: string; terms: Term[] },
  basis: Sensitivity,
  history: History,
  verification?: Verification,
): Outcome {
  const { model, weatherCase } = run;
  const { value, gradient } = basis;
  const peaks = peaksOf(run, gradient, units);
  const parameters = parametersOf(run, basis);

  console.log(`Response: ${value.toPrecision(8)}${units === "1" ? "" : ` ${units}`} (${name})`);
  console.log(formatPeaks(peaks));
  if (verification) console.log(formatVerification(verification));
  return {
    summary: {
      response: value,
      units,
      terms: terms.map(({ name, units }, n) => ({ name, units, value: basis.terms[n] })),
      peaks,
      parameters: Object.fromEntries(parameters.map(({ name, ...parameter }) => [name, parameter])),
      verification,
    },
    report: sensitivityReport(weatherCase.domain, {
      response: { name, units, value },
      regions: terms.flatMap(({ region }) => region ?? []),
      gradients: [{ seconds: 0, fields: gradient.fields(model.fieldLayout) }, ...history.gradients],
      basicState: history.basicState,
      boundaries: boundariesOf(run, gradient),
      parameters,
      verification: verification?.initial.trials,
    }),
    failure: verification && failureOf(verification),
  };
}

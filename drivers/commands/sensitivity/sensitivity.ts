/** `mm5ad sensitivity`: one forward run, one adjoint run, and the gradient of a response. */
import { formatDuration } from "../../common/dates.js";
import { InputError, RunError } from "../../common/errors.js";
import { progress } from "../../common/progress.js";
import { readFieldsAt } from "../../formats/stored-fields.js";
import { writeControlFile } from "../../simulation/control-file.js";
import { fieldViews } from "../../simulation/fields.js";
import { contextOf } from "../../simulation/responses/built-in.js";
import { FORECAST_SETTINGS, openRun, type Run, type RunOptions } from "../../simulation/run.js";
import { stabilityWatch } from "../../simulation/stability.js";
import { runForward, Trajectory, type Visitor } from "../../simulation/window.js";
import { conduct, type Outcome } from "../run/command-run.js";
import { startingControl } from "../run/starting-control.js";
import { boundariesOf, formatPeaks, parametersOf, peaksOf } from "./findings.js";
import { History } from "./history.js";
import { sensitivityReport } from "./report.js";
import { Response } from "./response.js";
import { termsOf, type TermOptions } from "./terms.js";
import {
  failureOf,
  formatVerification,
  verifyGradient,
  type Linearisation,
  type Verification,
} from "./verification.js";

const GRADIENT = "gradient.nc";
/** The window of NCAR's sensitivity deck, in minutes. */
const DEFAULT_TIMAX = 720;

export interface SensitivityOptions extends RunOptions, TermOptions {
  against?: string;
  initial?: string;
  verify?: boolean;
}

export async function sensitivity(options: SensitivityOptions): Promise<void> {
  const run = await openRun(options, { TIMAX: DEFAULT_TIMAX }, FORECAST_SETTINGS);
  if (run.settings.IFREST) {
    throw new InputError("IFREST = T is for forecasts: the adjoint goes back to the start. Use --set IFREST=F.");
  }
  const response = await responseOf(run, options);
  const { control, file } = await startingControl(run, options.initial);
  const trajectory = new Trajectory(run.model, response.steps, options);

  await conduct(run, {
    command: "sensitivity",
    title: "Sensitivity",
    files: /^gradient\.nc$/,
    async perform(folder) {
      folder.summarise({ initial: file, against: options.against, steps: response.steps, storage: trajectory.usage });
      const history = new History(run, response.steps);
      const basis = linearise(run, response, control, trajectory, history);
      trajectory.close();
      await writeControlFile(folder.file(GRADIENT), run, basis.gradient, {
        title: "MM5 adjoint sensitivity",
        attributes: { response: basis.value, response_units: response.units },
        gradientOf: response,
        boundaries: true,
        parameters: true,
      });
      const exhaustive = run.settings.IFVERIGR === 1;
      const verification = options.verify || exhaustive ? verify(run, response, basis, exhaustive) : undefined;
      return present(run, response, basis, history, verification);
    },
  }).finally(() => trajectory.close());
}

/** The response, with the fields of `--against` read for the times at which a term compares with them. */
async function responseOf(run: Run, options: SensitivityOptions): Promise<Response> {
  const { model, weatherCase } = run;
  const references = new Map<number, Float64Array>();
  const terms = await termsOf(await contextOf(run), options, (time) => references.get(time)!);
  const comparing = terms.filter(({ referenceFields }) => referenceFields.length > 0);
  if (options.against === undefined) {
    if (comparing.length === 0) return new Response(terms);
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
  const vectors = await readFieldsAt(options.against, weatherCase, model.fieldLayout, seconds, needed);
  times.forEach((time, n) => references.set(time, vectors[n]));
  return new Response(terms);
}

/** `visit`, on a run that stops if it becomes unstable. */
function watched(run: Run, visit: Visitor): Visitor {
  const watch = stabilityWatch(run);
  return (time, fields) => {
    watch(time, fields);
    visit(time, fields);
  };
}

function linearise(
  run: Run,
  response: Response,
  control: Float64Array,
  trajectory: Trajectory,
  history: History,
): Linearisation {
  progress(`Forward run of ${formatDuration(response.steps * run.model.timeStep)}`);
  const evaluation = response.evaluate((visit) =>
    trajectory.record(
      control,
      watched(run, (time, fields) => {
        visit(time, fields);
        history.keepState(time, fields);
      }),
    ),
  );
  if (!Number.isFinite(evaluation.value)) throw new RunError(`The response is ${evaluation.value}.`);

  progress("Adjoint run");
  const gradient = trajectory.adjoint((time, fields, adjoint) => {
    response.force(time, fields, adjoint);
    history.keepAdjoint(time);
  });
  if (!gradient.every(Number.isFinite)) throw new RunError("The gradient is not finite. Try an earlier time.");
  return { ...evaluation, control, gradient };
}

function verify(run: Run, response: Response, basis: Linearisation, exhaustive: boolean): Verification {
  progress("Perturbed runs");
  const respond = (control: Float64Array): number =>
    response.evaluate((visit) => runForward(run.model, control, response.steps, watched(run, visit))).value;
  return verifyGradient(run.model, basis, respond, exhaustive);
}

function present(
  run: Run,
  response: Response,
  basis: Linearisation,
  history: History,
  verification?: Verification,
): Outcome {
  const { model, weatherCase } = run;
  const { name, units, terms } = response;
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
      gradients: [{ seconds: 0, fields: fieldViews(model.fieldLayout, gradient) }, ...history.gradients],
      basicState: history.basicState,
      boundaries: boundariesOf(run, gradient),
      parameters,
      verification: verification?.initial.trials,
    }),
    failure: verification && failureOf(verification),
  };
}

/** A case with its settings and its model. */
import { availableParallelism } from "node:os";
import type { Case } from "../cases/case.js";
import { formatDuration } from "../common/dates.js";
import { InputError } from "../common/errors.js";
import { progress } from "../common/progress.js";
import { loadCase, type StormPlacement } from "../formats/load-case.js";
import { bindModel, createModel } from "./bind-model.js";
import { isGeneratedStale } from "./freshness.js";
import { caseStartingWith } from "./later-case.js";
import type { Backend, Model } from "./model.js";
import { loadSettings, type Settings, type SettingsSource } from "./settings/settings.js";
import { SpillFile } from "./spill-file.js";
import { requireBudget, type Storage } from "./storage-plan.js";

const USUAL_THREADS = 4;

/** The settings that only a forecast uses. */
export const FORECAST_SETTINGS = ["TIMAX", "IFPRT", "MASCHK", "BUFFRQ", "IFSAVE"] as const;

export interface RunOptions extends Storage, StormPlacement {
  case?: string;
  /** A state to start from. One of a later cycle moves the case's start to its own time. */
  initial?: string;
  namelist?: string;
  set?: string[];
  backend: Backend;
  threads?: number;
}

export interface Run<Options extends RunOptions = RunOptions> {
  readonly options: Options;
  readonly weatherCase: Case;
  readonly settings: Settings;
  readonly model: Model;
}

/** Reads and checks the inputs. Writes no file. */
export async function openRun<Options extends RunOptions>(
  options: Options,
  defaults?: Partial<Settings>,
  unused?: SettingsSource["unused"],
): Promise<Run<Options>> {
  const weatherCase = await caseStartingWith(options.initial, loadCase(options.case, options));
  const settings = loadSettings({ namelist: options.namelist, set: options.set, defaults, unused }, weatherCase);
  const threads = Math.min(options.threads ?? USUAL_THREADS, availableParallelism());
  if (isGeneratedStale()) progress("Warning: model/ has changed, but this runs the old code. Run `npm run build`.");
  const model = await createModel(weatherCase, settings, { backend: options.backend, threads });
  if (options.threads && model.threads < options.threads) {
    const limit = model.backend === "js" ? "the js back end has only one" : "this machine has no more cores";
    progress(`Using ${model.threads} of --threads ${options.threads}: ${limit}.`);
  }
  requireBudget(model, options);
  if (options.scratch !== undefined) new SpillFile(options.scratch, 0).close();
  return { options, weatherCase, settings, model };
}

/** The run with another case or other settings, on the same back end. */
export function variantOf<R extends Run>(run: R, changes: Partial<Pick<Run, "weatherCase" | "settings">>): R {
  const { weatherCase, settings } = { ...run, ...changes };
  return { ...run, weatherCase, settings, model: bindModel(weatherCase, settings, run.model.generated) };
}

/** The number of steps to the time that the setting `name` gives in minutes, which must fall on a step. */
export function stepsTo(model: Model, name: string, minutes: number): number {
  const exact = (60 * minutes) / model.timeStep;
  const steps = Math.round(exact);
  if (Math.abs(steps - exact) > 1e-6) {
    throw new InputError(`${name} = ${minutes} min is not a whole number of steps of TISTEP = ${model.timeStep} s.`);
  }
  return steps;
}

export function requireBoundaries(model: Model, name: string, steps: number): void {
  if (steps <= model.maxSteps) return;
  const [wanted, covered] = [steps, model.maxSteps].map((count) => formatDuration(count * model.timeStep));
  throw new InputError(`${name} asks for ${wanted}, but the case's boundaries cover only ${covered}.`);
}

/** `stepsTo`, for a time that the boundaries must reach. */
export function stepsWithin(model: Model, name: string, minutes: number): number {
  const steps = stepsTo(model, name, minutes);
  requireBoundaries(model, name, steps);
  return steps;
}

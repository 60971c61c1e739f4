/** What every command that runs the model does first and last. */
import { availableParallelism } from "node:os";
import { caseStartingWith } from "../assimilation/later-case.js";
import type { Case } from "../cases/case.js";
import { loadCase, type StormPlacement } from "../cases/load-case.js";
import { InputError, RunError } from "../errors.js";
import { createModel } from "../model/create-model.js";
import { isGeneratedStale } from "../model/freshness.js";
import { formatSize, peakMemory } from "../model/memory.js";
import type { Backend, Model } from "../model/model.js";
import { SpillFile } from "../model/spill-file.js";
import { requireBudget, type Storage } from "../model/storage-plan.js";
import { html, type Html } from "../reports/html.js";
import { loadSettings, type Settings, type SettingsSource } from "../settings/settings.js";
import type { FolderRequest, OutputFolder } from "./output-folder.js";
import { formatDuration, progress } from "./progress.js";
import { caseSummary, describeCase, publishReport, recordRun, REPORT } from "./recorded-run.js";

const USUAL_THREADS = 4;

/** The settings that only a forecast uses. */
export const FORECAST_SETTINGS = ["TIMAX", "IFPRT", "MASCHK", "BUFFRQ", "IFSAVE"] as const;

export interface RunOptions extends Storage, StormPlacement {
  case?: string;
  /** A state to start from. One of a later cycle moves the case's start to its own time. */
  initial?: string;
  namelist?: string;
  set?: string[];
  out?: string;
  overwrite?: boolean;
  backend: Backend;
  threads?: number;
}

export interface Run {
  readonly options: RunOptions;
  readonly weatherCase: Case;
  readonly settings: Settings;
  readonly model: Model;
}

interface Job extends Pick<FolderRequest, "canRestart"> {
  command: string;
  title: string;
  /** Matches the names of the files that it writes besides the summary and the report. */
  files?: RegExp;
  /** Goes on in the folder of an earlier run, which `folderToResume` names, and keeps its files. */
  resume?: boolean;
  perform(folder: OutputFolder): Outcome | Promise<Outcome>;
}

export interface Outcome {
  summary: object;
  report: Html;
  /** Why the run counts as failed, though it has results to show. */
  failure?: string;
}

/** Reads and checks the inputs. Writes no file. */
export async function openRun(
  options: RunOptions,
  defaults?: Partial<Settings>,
  unused?: SettingsSource["unused"],
): Promise<Run> {
  const weatherCase = await caseStartingWith(options.initial, loadCase(options.case, options));
  const settings = loadSettings({ namelist: options.namelist, set: options.set, defaults, unused }, weatherCase);
  const threads = Math.min(options.threads ?? USUAL_THREADS, availableParallelism());
  if (isGeneratedStale()) progress("Warning: model/ has changed, but this runs the old code. Run `npm run build`.");
  const model = await createModel(weatherCase, settings, { backend: options.backend, threads, notify: progress });
  if (options.threads && model.threads < options.threads) {
    const limit = model.backend === "js" ? "the js back end has only one" : "this machine has no more cores";
    progress(`Using ${model.threads} of --threads ${options.threads}: ${limit}.`);
  }
  requireBudget(model, options);
  if (options.scratch !== undefined) new SpillFile(options.scratch, 0).close();
  return { options, weatherCase, settings, model };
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

/** Does the job in a folder of its own, and leaves a summary and a report there whether it succeeds or fails. */
export async function conduct({ options, weatherCase, settings, model }: Run, job: Job): Promise<void> {
  const { command, title, files, resume, canRestart } = job;
  const { backend, threads } = model;
  const subtitle = `${describeCase(weatherCase)}, ${backend} back end`;
  const heading = { title, subtitle, settings };
  const outcome = await recordRun(
    {
      ...options,
      command,
      resume,
      canRestart,
      writes: (file) => file === REPORT || Boolean(files?.test(file)),
      summary: { case: caseSummary(weatherCase), backend, threads, settings },
      onFailure: (folder, failure) => publishReport(folder, { ...heading, failure, body: html`` }),
    },
    async (folder) => {
      progress(`${title}: ${subtitle}`);
      const outcome = await job.perform(folder);
      publishReport(folder, { ...heading, failure: outcome.failure, body: outcome.report }, outcome.summary);
      return outcome;
    },
  );
  const peak = peakMemory();
  if (peak > (options.memory ?? Infinity)) progress(`The whole process took ${formatSize(peak)}, more than --memory.`);
  if (outcome.failure) throw new RunError(outcome.failure);
}
